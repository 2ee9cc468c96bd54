import { awaitEachRow, choice, defineStep, flag, KettleError, text } from '../../core/engine';
import { fileField } from '../shared/file-rows';
import { requireFile } from '../../core/files/file-list';
import { copyFile, moveFile, requireFolder } from '../../core/files/transfer';
import type { VirtualFile } from '../../core/files/virtual-file';

export default defineStep({
  title: 'Process files',
  summary: 'Copies, moves or deletes the file that each row names.',
  errorCode: 'ProcessFiles001',
  options: {
    action: choice('operation_type', ['copy', 'move', 'delete'], { lenient: true }),
    sourceField: text('sourcefilenamefield'),
    targetField: text('targetfilenamefield'),
    overwrite: flag('overwritetargetfile'),
    createFolder: flag('createparentfolder'),
    simulate: flag('simulate'),
    addToResult: flag('addresultfilenames', {
      about: 'as in Kettle, only while the source is still there',
    }),
  },
  traits: ({ simulate }) => ({
    effects: simulate ? 'reads' : 'writes',
    state: 'none',
    placement: 'anywhere',
    passesRows: true,
  }),
  prepare({ options, step, input }) {
    const { action, simulate } = options;
    const sourceOf = fileField(step, input, options.sourceField);
    const targetOf = action !== 'delete' && fileField(step, input, options.targetField);

    async function transfer(source: VirtualFile, target: VirtualFile): Promise<void> {
      const existing = await target.stat();
      if (existing?.type === 'folder') {
        throw new KettleError(`the target ${target} is a folder`);
      }
      if (!(simulate && options.createFolder)) {
        await requireFolder(target.parent(), options.createFolder);
      }
      if (!simulate && (!existing || options.overwrite)) {
        await (action === 'copy'
          ? copyFile(source, target, step.signal)
          : moveFile(source, target));
      }
      if (options.addToResult && (await source.exists())) {
        step.addResultFile(target);
      }
    }

    return awaitEachRow(input, async (row, emit) => {
      const { file } = await requireFile(sourceOf(row));
      if (targetOf) {
        await transfer(file, targetOf(row));
      } else if (!simulate) {
        await file.delete();
      }
      emit(row);
    });
  },
});
