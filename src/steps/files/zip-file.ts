import { awaitEachRow, choice, defineStep, flag, KettleError, text } from '../../core/engine';
import { asMember, writeZip } from '../../formats/archives/write-zip';
import { zipMembers } from '../../formats/archives/zip';
import { fileField, textField } from '../shared/file-rows';
import { requireFile } from '../../core/files/file-list';
import { isWithin, moveFile, pathBelow, requireFolder } from '../../core/files/transfer';
import { defineGuard, defineMend } from '../../core/guards';

const BEST = 9;

const packsAll = defineMend({
  kind: 'clobbered-files',
  sentence: 'an archive keeps what earlier rows have packed',
});

const nameTaken = defineGuard<{ file: string; other: string; archive: string }>({
  kind: 'clobbered-files',
  fails: 'row',
  sentence: ({ file, other, archive }) =>
    `${file} would be left out of ${archive}, which has ${other} under that name; ` +
    'keep the source folder',
});

export default defineStep({
  title: 'Zip file',
  summary: 'Packs the file that each row names into a zip archive.',
  errorCode: 'ZipFile001',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', passesRows: true },
  options: {
    sourceField: text('sourcefilenamefield'),
    archiveField: text('targetfilenamefield'),
    extend: flag('overwritezipentry', {
      about: 'adds to an archive that exists, instead of replacing it with the first row',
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
    // For each archive, the files that were packed into it, by their names there.
    const begun = new Map<string, Map<string, string>>();
    return awaitEachRow(input, async (row, emit) => {
      const source = await requireFile(sourceOf(row));
      // An archive that holds what has left its place must outlast a failure.
      const named = archiveOf(row);
      const archive = options.afterwards ? named : step.outputFile(named.uri);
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
      const packed = begun.get(archive.uri);
      const adds = options.extend || (packed && (deletes || packsAll.applies()));
      const kept = adds && (await archive.exists()) ? await zipMembers(archive) : [];
      const other = packed?.get(name);
      if (deletes || !kept.some((member) => member.name === name)) {
        await writeZip(archive, [...kept, asMember(source, name)], step.signal, BEST);
      } else if (other !== undefined && other !== String(file)) {
        nameTaken.trip({ file: String(file), other, archive: String(archive) });
      }
      begun.set(
        archive.uri,
        (packed ?? new Map<string, string>()).set(name, other ?? String(file)),
      );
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
