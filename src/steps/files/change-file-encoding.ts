import {
  awaitEachRow,
  DataError,
  defineStep,
  expanded,
  flag,
  KettleError,
  text,
} from '../../core/engine';
import { fileField } from '../shared/file-rows';
import { requireFile } from '../../core/files/file-list';
import type { VirtualFile } from '../../core/files/virtual-file';
import { charset } from '../../core/values/charset';
import { decodeStream } from '../../core/values/decode';
import { encode } from '../../core/values/encode';

export default defineStep({
  title: 'Change file encoding',
  summary: 'Writes the file that each row names in another encoding.',
  errorCode: 'ChangeFileEncoding001',
  traits: { effects: 'writes', state: 'none', placement: 'anywhere', passesRows: true },
  options: {
    sourceField: text('filenamefield'),
    targetField: text('targetfilenamefield'),
    sourceEncoding: expanded('sourceencoding'),
    targetEncoding: expanded('targetencoding'),
    createFolder: flag('createparentfolder'),
    addSource: flag('addsourceresultfilenames'),
    addTarget: flag('addtargetresultfilenames'),
  },
  prepare({ options, step, input }) {
    if (!options.targetEncoding) {
      throw new KettleError('the target encoding is not chosen');
    }
    const [sourceOf, targetOf] = [options.sourceField, options.targetField].map((name) =>
      fileField(step, input, name),
    );
    const from = charset(options.sourceEncoding);
    const to = charset(options.targetEncoding);

    async function* recoded(file: VirtualFile): AsyncIterable<Buffer> {
      let held = '';
      yield to.mark;
      for await (const piece of decodeStream(file.read(), from, String(file))) {
        const text = held + piece;
        // A pair of surrogates must be encoded together.
        held = /[\ud800-\udbff]$/.test(text.slice(-1)) ? text.slice(-1) : '';
        yield encode(text.slice(0, text.length - held.length), to, { where: String(file) });
      }
      yield to.encode(held);
    }

    return awaitEachRow(input, async (row, emit) => {
      try {
        const { file } = await requireFile(sourceOf(row));
        const target = step.outputFile(targetOf(row).uri);
        if (options.createFolder) {
          await target.parent().createFolder();
        }
        await target.writeWhole(recoded(file), step.signal);
        if (options.addSource) {
          step.addResultFile(file);
        }
        if (options.addTarget) {
          step.addResultFile(target);
        }
      } catch (error) {
        throw DataError.from(error, { field: options.sourceField });
      }
      emit(row);
    });
  },
});
