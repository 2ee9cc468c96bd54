import { filesAt } from '../../core/files/file-list';
import { isLocked } from '../../core/files/locks';
import { defineEntry, KettleError } from '../../core/job';
import { linesOrRows, maskedFilesOptions } from '../shared/file-lines';

export default defineEntry({
  title: 'Check files locked',
  summary: 'Is true if none of some files is locked.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: { files: maskedFilesOptions('read') },
  async run({ options: { files }, entry, result }) {
    for (const { name, mask } of linesOrRows(files, ['name', 'mask'], entry, result)) {
      const locked = (await filesAt(entry.fileToTest(name), mask, files.deep))?.find(({ file }) =>
        isLocked(file),
      );
      if (locked) {
        throw new KettleError(`${locked.file} is locked`);
      }
    }
    return true;
  },
});
