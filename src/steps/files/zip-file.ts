import { awaitEachRow, choice, defineStep, flag, KettleError, text } from '../../core/engine';
import { asMember, writeZip } from '../../formats/archives/write-zip';
import { zipMembers } from '../../formats/archives/zip';
import { fileField, textField } from '../shared/file-rows';
import { requireFile } from '../../core/files/file-list';
import { isWithin, moveFile, pathBelow, requireFolder } from '../../core/files/transfer';

const BEST = 9;

export default defineStep({
  title: 'Zip file',
  summary: 'Packs the file that each row names into a zip archive.',
  errorCode: 'ZipFile001',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere' },
  options: {
    sourceField: text('sourcefilenamefield'),
    archiveField: text('targetfilenamefield'),
    extend: flag('overwritezipentry', {
      about: 'adds to an archive that exists, instead of replacing it',
    }),
    createFolder: flag('createparentfolder'),
    keepsPath: flag('keepsourcefolder'),
    baseField: text('baseFolderField'),
    afterwards: choice('operation_type', ['', 'move', 'delete'], { lenient: true }),
    moveToField: text('movetofolderfield'),
    addToResult: flag('addresultfilenames'),
  },
  prepare({ options, step, input }) {
    const [sourceOf, archiveOf] = [options.sourceField, options.archiveField].map((name) =>
      fileField(step, input, name),
    );
    const baseOf = textField(input, options.keepsPath ? options.baseField : '');
    const moveToOf = options.afterwards === 'move' && fileField(step, input, options.moveToField);
    const deletes = options.afterwards === 'delete';
    const begun = new Set<string>();
    return awaitEachRow(input, async (row, emit) => {
      const source = await requireFile(sourceOf(row));
      const archive = archiveOf(row);
      const moveTo = moveToOf && moveToOf(row);
      const { file } = source;
      const base = baseOf(row) && step.file(baseOf(row));
      const keptPath = base && isWithin(file, base) ? pathBelow(base, file) : file.path.slice(1);
      const name = options.keepsPath ? keptPath : file.baseName;
      if (file.identity === archive.identity) {
        throw new KettleError(`cannot pack ${file} into itself`);
      }
      await requireFolder(archive.parent(), options.createFolder);
      // Where sources are deleted, the archive holds the only copy, so nothing that was packed may
      // be dropped.
      const keeps =
        (options.extend || (deletes && begun.has(archive.uri))) && (await archive.exists());
      const kept = keeps ? await zipMembers(archive) : [];
      if (!keeps && begun.has(archive.uri)) {
        step.warn(
          'replaced archives',
          () => `${archive} is replaced by each row, as its option for adding is off`,
        );
      }
      if (deletes || !kept.some((member) => member.name === name)) {
        await writeZip(archive, [...kept, asMember(source, name)], step.signal, BEST);
      }
      begun.add(archive.uri);
      if (deletes) {
        await file.delete();
      }
      if (moveTo) {
        await moveFile(file, moveTo.child(file.baseName));
      }
      if (options.addToResult) {
        step.addResultFile(archive);
      }
      emit(row);
    });
  },
});
