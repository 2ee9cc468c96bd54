import { EOL } from 'node:os';
import {
  awaitEachRow,
  DataError,
  defineStep,
  expanded,
  flag,
  group,
  text,
} from '../../core/engine';
import { fileField } from '../shared/file-rows';
import { nameSuffix, outputNameOptions } from '../shared/output-name';
import type { VirtualFile } from '../../core/files/virtual-file';
import { LATIN1 } from '../../core/values/charset';
import { reader, type Row } from '../../core/values';
import { dateFormatter } from '../../core/values/date-format';
import { Decoding } from '../../core/values/decode';
import { JAVA_DATE_MASK } from '../../core/values/standard-masks';
import { formatProperties, parseProperties } from '../../core/variables/properties';

interface Pending {
  readonly file: VirtualFile;
  /** What the file holds already. */
  readonly kept: Map<string, string>;
  readonly given: Map<string, string>;
}

export default defineStep({
  title: 'Properties output',
  summary: 'Writes keys and values to a properties file. The first value of a key counts.',
  errorCode: 'PROPSOUTPUTO001',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', passesRows: true },
  options: {
    keyField: text('keyfield'),
    valueField: text('valuefield'),
    comment: expanded('comment'),
    fromField: flag('fileNameInField'),
    nameField: expanded('fileNameField'),
    file: group('file', {
      ...outputNameOptions,
      createFolder: flag('create_parent_folder'),
      addToResult: flag('addtoresult'),
      append: flag('append'),
    }),
  },
  prepare({ options, step, input }) {
    const { name, extension, append, createFolder, addToResult } = options.file;
    const [keyOf, valueOf] = [options.keyField, options.valueField].map((field) =>
      reader(input.require(field), 'String'),
    );
    // Kettle saves the partition option and never uses it.
    const fixed =
      name &&
      name +
        nameSuffix({ ...options.file, addPartition: false }, step) +
        (extension && `.${extension}`);
    const named = options.fromField ? fileField(step, input, options.nameField) : undefined;
    let fixedFile: VirtualFile | undefined;
    const fileOf = (row: Row): VirtualFile =>
      named ? step.outputFile(named(row).uri) : (fixedFile ??= step.outputFile(fixed));
    const written = new Set<string>();
    let pending: Pending | undefined;

    async function save(): Promise<void> {
      if (!pending) {
        return;
      }
      const { file, kept, given } = pending;
      const properties = kept.size > 0 ? new Map([...kept, ...given]) : given;
      pending = undefined;
      const comments = [
        options.comment,
        dateFormatter(JAVA_DATE_MASK, { locale: 'en_US' })(Date.now()),
      ].filter(Boolean);
      if (createFolder) {
        await file.parent().createFolder();
      }
      await file.writeWhole(LATIN1.encode(formatProperties(properties, comments).join(EOL) + EOL));
      written.add(file.uri);
      if (addToResult) {
        step.addResultFile(file);
      }
    }

    async function begin(file: VirtualFile): Promise<Pending> {
      await save();
      const keeps = written.has(file.uri) || (append && (await file.exists()));
      return {
        file,
        kept: parseProperties(keeps ? new Decoding(LATIN1).whole(await file.readAll()) : ''),
        given: new Map(),
      };
    }

    return awaitEachRow(
      input,
      async (row, emit) => {
        const file = fileOf(row);
        const key = keyOf(row);
        if (key === null) {
          throw new DataError('the key is null', { field: options.keyField });
        }
        if (pending?.file.uri !== file.uri) {
          pending = await begin(file);
        }
        if (pending.given.has(key)) {
          return;
        }
        pending.given.set(key, valueOf(row) ?? '');
        step.counters.output++;
        emit(row);
      },
      save,
    );
  },
});
