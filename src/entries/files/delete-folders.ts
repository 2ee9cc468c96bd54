import { deleteTree } from '../../core/files/transfer';
import { defineEntry, flag, KettleError, list, path } from '../../core/job';
import { linesOrRows } from '../shared/file-lines';
import { Attempts, successOptions } from '../../core/job/attempts';

export default defineEntry({
  title: 'Delete folders',
  summary: 'Deletes folders with all that is in them.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    lines: list('fields/field', { name: path('name', 'write') }),
    fromRows: flag('arg_from_previous'),
    success: successOptions('limit_folders'),
  },
  async run({ options, entry, result }) {
    const attempts = new Attempts(entry, options.success);
    await attempts.each(linesOrRows(options, ['name'], entry, result), async ({ name }) => {
      if (!name) {
        return entry.log.warn('a line names no folder');
      }
      const folder = entry.file(name);
      const info = await folder.stat();
      if (info?.type === 'file') {
        throw new KettleError(`${folder} is a file, not a folder`);
      }
      if (folder.path === '/') {
        throw new KettleError(`${name} is the root folder; is a variable empty?`);
      }
      if (info) {
        await deleteTree(folder, entry.signal);
      } else {
        entry.log.basic(`Folder [${name}] already deleted.`);
      }
      attempts.successes++;
    });
    result.lines.deleted = attempts.successes;
    return attempts.succeeded;
  },
});
