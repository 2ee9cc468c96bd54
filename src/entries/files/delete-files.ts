import { filesAt } from '../../core/files/file-list';
import { defineEntry } from '../../core/job';
import { linesOrRows, maskedFilesOptions } from '../shared/file-lines';
import { Attempts } from '../../core/job/attempts';

export default defineEntry({
  title: 'Delete files',
  summary: 'Deletes files, or the matching files in folders.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: { files: maskedFilesOptions('write') },
  async run({ options: { files }, entry, result }) {
    const attempts = new Attempts(entry);
    const lines = linesOrRows(files, ['name', 'mask'], entry, result).filter(({ name }) =>
      name.trim(),
    );
    await attempts.each(lines, async ({ name, mask }) => {
      const found = await filesAt(entry.file(name), mask, files.deep, { followLinks: false });
      if (!found) {
        entry.log.basic(`File or folder [${name}] already deleted.`);
      }
      await attempts.each(found ?? [], async ({ file }) => {
        await file.delete();
        entry.log.detailed(`Deleted ${file}`);
      });
    });
    return attempts.succeeded;
  },
});
