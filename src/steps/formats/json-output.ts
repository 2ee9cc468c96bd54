import {
  below,
  byLabel,
  choice,
  defineStep,
  expanded,
  flag,
  group,
  list,
  StartupError,
  type Step,
  streamRows,
  text,
  type Values,
} from '../../core/engine';
import { replyOf, servletOption } from '../shared/servlet';
import { nameSuffix, outputNameOptions } from '../shared/output-name';
import type { VirtualFile } from '../../core/files/virtual-file';
import { charset } from '../../core/values/charset';
import { Real, writeJson } from '../../formats/json/value';
import { TextFiles } from '../../formats/text/text-files';
import { column, type Field, nullRow, reader, type Row, toInt } from '../../core/values';
import { inHashOrder } from '../../core/values/hash-code';

const options = {
  operation: choice('operation_type', ['outputvalue', 'writetofile', 'both'], { lenient: true }),
  resultField: expanded('outputValue'),
  blockName: expanded('jsonBloc'),
  blockRows: text('nrRowsInBloc', { about: 'rows for each value or file; 0 for all' }),
  objectPerField: flag('compatibility_mode'),
  encoding: expanded('encoding'),
  addToResult: flag('addtoresult'),
  file: group('file', {
    ...outputNameOptions,
    append: flag('append'),
    createFolder: flag('create_parent_folder'),
    openLate: flag('DoNotOpenNewFileInit'),
    servlet: servletOption,
  }),
  fields: list('fields/field', { name: text('name'), element: expanded('element') }),
};

/** One file for each block. */
class BlockFiles {
  private readonly files: TextFiles;
  private current: VirtualFile | undefined;
  private part = 0;

  constructor(
    private readonly settings: Values<typeof options>,
    private readonly step: Step,
  ) {
    const comment = 'This file was created with a JSON output step';
    this.files = new TextFiles(
      { ...settings.file, charset: charset(settings.encoding), compression: 'None' },
      (file) =>
        settings.addToResult && !settings.file.servlet && step.addResultFile(file, { comment }),
    );
  }

  write(json: string): Promise<void> {
    this.current ??= this.next();
    return this.files.write(this.current, Buffer.from(json));
  }

  close(): Promise<void> {
    this.current = undefined;
    return this.files.close();
  }

  private next(): VirtualFile {
    const { file, blockRows } = this.settings;
    if (file.servlet) {
      return replyOf(this.step);
    }
    // Kettle numbers the files unless the size is literally 0 or less.
    const number = toInt(blockRows, 1) > 0 ? `_${this.part++}` : '';
    const extension = file.extension && `.${file.extension}`;
    return this.step.outputFile(`${file.name}${nameSuffix(file, this.step)}${number}${extension}`);
  }
}

function valueWriter(field: Field): (row: Row) => string {
  const { type, index } = field;
  if (type === 'Number') {
    return (row) => (row[index] === null ? 'null' : writeJson(new Real(row[index] as number)));
  }
  if (type === 'Integer' || type === 'BigNumber' || type === 'Boolean') {
    return (row) => String(row[index]);
  }
  const read = reader(field, 'String');
  return (row) => writeJson(read(row));
}

export default defineStep({
  title: 'JSON output',
  summary: 'Turns blocks of rows into JSON, in a field or in files.',
  options,
  injection: {
    legacy: true,
    keys: {
      OPERATION: byLabel('operation_type', {
        'Output value': 'outputvalue',
        'Write to file': 'writetofile',
        'Output value and write to file': 'both',
      }),
      JSON_BLOC_NAME: 'jsonBloc',
      NR_ROWS_IN_BLOC: 'nrRowsInBloc',
      OUTPUT_VALUE: 'outputValue',
      COMPATIBILITY_MODE: 'compatibility_mode',
      ENCODING: 'encoding',
      ADD_TO_RESULT: 'addtoresult',
      ...below('file', {
        FILE_NAME: 'name',
        EXTENSION: 'extention',
        APPEND: 'append',
        CREATE_PARENT_FOLDER: 'create_parent_folder',
        DONT_CREATE_AT_START: 'DoNotOpenNewFileInit',
        PASS_TO_SERVLET: 'servlet_output',
        INC_DATE_IN_FILENAME: 'add_date',
        INC_TIME_IN_FILENAME: 'add_time',
      }),
      ...below('fields/field', {
        JSON_FIELDNAME: 'name',
        JSON_ELEMENTNAME: 'element',
      }),
    },
  },
  traits: ({ operation }) => ({
    effects: operation !== 'outputvalue' ? 'writes' : 'none',
    state: 'run',
    placement: 'anywhere',
    passesRows: operation === 'writetofile',
  }),
  validate({ options: { operation, resultField, file, encoding } }) {
    if (operation !== 'writetofile' && !resultField) {
      throw new StartupError('the output field has no name');
    }
    if (operation !== 'outputvalue' && !file.name && !file.servlet) {
      throw new StartupError('no file name is given');
    }
    charset(encoding);
  },
  async open({ options, step }) {
    if (options.operation === 'outputvalue') {
      return undefined;
    }
    const files = new BlockFiles(options, step);
    step.onClose(() => files.close());
    if (!options.file.openLate) {
      await files.write('');
    }
    return files;
  },
  prepare({ options, input, step, opened }) {
    const listed = options.fields.map(
      ({ name, element }) => [element || name, valueWriter(input.require(name))] as const,
    );
    const between = options.objectPerField ? '},{' : ',';
    const members = (options.objectPerField ? listed : inHashOrder(new Map(listed))).map(
      ([key, write], at) => ({
        start: `${at === 0 ? '' : between}${writeJson(key)}:`,
        write,
      }),
    );
    const blockRows = toInt(step.variables.expand(options.blockRows), 0);
    const opening = `{${writeJson(options.blockName)}:[`;
    const givesValue = options.operation !== 'writetofile';

    return streamRows(
      givesValue ? input.append(column(options.resultField, 'String')) : input,
      async function* (batches) {
        const files = opened();
        let json = '';
        let rows = 0;
        let out: Row[] = [];

        /** Gives a promise only where there is a file to wait for. */
        function endBlock(row: Row): Promise<void> | undefined {
          json += ']}';
          if (givesValue) {
            out.push([...row, json]);
          }
          const writing = files?.write(json).then(() => files.close());
          json = '';
          rows = 0;
          return writing;
        }

        for await (const batch of batches) {
          out = givesValue ? [] : batch;
          for (const row of batch) {
            json += rows++ === 0 ? `${opening}{` : ',{';
            for (const { start, write } of members) {
              json += start + write(row);
            }
            json += '}';
            const writing = rows === blockRows && endBlock(row);
            if (writing) {
              await writing;
            }
          }
          if (!givesValue && json && files) {
            await files.write(json);
            json = '';
          }
          step.counters.output += out.length;
          yield out;
        }
        out = [];
        if (rows > 0) {
          await endBlock(nullRow(input.width));
        }
        step.counters.output += out.length;
        yield out;
      },
    );
  },
});
