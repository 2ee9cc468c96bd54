import { filesAt } from '../../core/files/file-list';
import { defineEntry, flag, KettleError } from '../../core/job';
import { linesOrRows, maskedFilesOptions } from '../shared/file-lines';
import { Attempts } from '../../core/job/attempts';

export default defineEntry({
  title: 'Add filenames to result',
  summary: 'Adds files to the result files.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: { files: maskedFilesOptions('read'), clearFirst: flag('delete_all_before') },
  async run({ options: { files, clearFirst }, entry, result }) {
    const attempts = new Attempts(entry);
    if (clearFirst) {
      result.files.clear();
    }
    await attempts.each(
      linesOrRows(files, ['name', 'mask'], entry, result),
      async ({ name, mask }) => {
        const found = await filesAt(entry.file(name), mask, files.deep);
        if (!found) {
          throw new KettleError(`${entry.file(name)} does not exist`);
        }
        for (const { file } of found) {
          entry.addResultFile(file);
        }
      },
    );
    return attempts.succeeded;
  },
});
