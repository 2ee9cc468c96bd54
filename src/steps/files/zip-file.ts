import { choice, defineStep, flag, KettleError, streamRows, text } from '../../core/engine';
import type { VirtualFile } from '../../core/files/virtual-file';
import type { Row } from '../../core/values';
import type { Member } from '../../formats/archives/archive';
import { inGroups } from '../../formats/archives/in-groups';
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
    const archiveNameOf = textField(input, options.archiveField);
    const baseOf = textField(input, options.keepsPath ? options.baseField : '');
    const moveToOf = options.afterwards === 'move' && fileField(step, input, options.moveToField);
    const deletes = options.afterwards === 'delete';
    // For each archive, the files that were packed into it, by their names there.
    const begun = new Map<string, Map<string, string>>();

    function nameOf(file: VirtualFile, row: Row): string {
      if (!options.keepsPath) {
        return file.baseName;
      }
      const base = baseOf(row) && step.file(baseOf(row));
      return base && isWithin(file, base) ? pathBelow(base, file) : file.path.slice(1);
    }

    const movedName = (file: VirtualFile, row: Row): VirtualFile | false =>
      moveToOf && moveToOf(row).child(file.baseName);

    /** The rows name one archive. */
    async function pack(rows: readonly Row[]): Promise<VirtualFile> {
      // An archive that holds what has left its place must outlast a failure.
      const named = archiveOf(rows[0]);
      const archive = options.afterwards ? named : step.outputFile(named.uri);
      const before = begun.get(archive.uri);
      const packed = new Map<string, string>();
      // What the deleting or moving for the rows so far will change.
      const touched = new Set<string>();
      let members: Member[] | undefined;
      let names = new Set<string>();
      let hasChanged = false;
      for (const row of rows) {
        const source = await requireFile(sourceOf(row));
        const { file } = source;
        const moved = movedName(file, row);
        const name = nameOf(file, row);
        if (archive.isSameAs(file)) {
          throw new KettleError(`cannot pack ${file} into itself`);
        }
        if (options.afterwards) {
          const { identity } = file;
          if (touched.has(identity)) {
            throw new KettleError(`${file} must wait for the rows before it`);
          }
          touched.add(identity).add((moved || file).identity);
        }
        await requireFolder(archive.parent(), options.createFolder);
        // Where sources are deleted, the archive holds the only copy, so nothing that was packed
        // may be dropped.
        const adds = options.extend || ((before || members) && (deletes || packsAll.applies()));
        if (!adds || !members) {
          members = adds && (await archive.exists()) ? await zipMembers(archive) : [];
          names = new Set(members.map((member) => member.name));
        }
        const other = before?.get(name) ?? packed.get(name);
        if (deletes || !names.has(name)) {
          members.push(asMember(source, name));
          names.add(name);
          hasChanged = true;
        } else if (other !== undefined && other !== String(file)) {
          nameTaken.trip({ file: String(file), other, archive: String(archive) });
        }
        packed.set(name, other ?? String(file));
      }
      if (members && hasChanged) {
        await writeZip(archive, members, step.signal, BEST);
      }
      packed.forEach((file, name) => before?.set(name, file));
      begun.set(archive.uri, before ?? packed);
      return archive;
    }

    async function finish(row: Row, archive: VirtualFile): Promise<void> {
      const file = sourceOf(row);
      const moved = movedName(file, row);
      if (deletes) {
        await file.delete();
      }
      if (moved) {
        await moveFile(file, moved);
      }
      if (options.addToResult) {
        step.addResultFile(archive);
      }
    }

    return streamRows(input, async function* (batches) {
      let number = 0;
      function reject(row: Row, error: unknown): void {
        const { read } = step.counters;
        // A step that fails has read no further than the row at fault.
        step.counters.read = step.rowNumber = number;
        step.reject(row, error);
        step.counters.read = read;
        step.rowNumber = undefined;
      }
      for await (const batch of batches) {
        const finished: Row[] = [];
        for await (const outcome of inGroups(batch, archiveNameOf, pack)) {
          if ('error' in outcome) {
            number++;
            yield finished.splice(0);
            reject(outcome.item, outcome.error);
            continue;
          }
          // Nothing goes on meanwhile, lest a failure there leave packed files in their places.
          for (const row of outcome.items) {
            number++;
            try {
              await finish(row, outcome.done);
              finished.push(row);
            } catch (error) {
              yield finished.splice(0);
              reject(row, error);
            }
          }
          // A failure further on should stop the deleting or moving at once.
          if (options.afterwards) {
            yield finished.splice(0);
          }
        }
        yield finished;
      }
    });
  },
});
