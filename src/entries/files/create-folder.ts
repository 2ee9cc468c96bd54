import { defineEntry, flag, path } from '../../core/job';

export default defineEntry({
  title: 'Create a folder',
  summary: 'Creates a folder with its missing parents.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: { folder: path('foldername', 'write'), failIfExists: flag('fail_of_folder_exists') },
  async run({ options, entry }) {
    const folder = entry.file(options.folder);
    if (!(await folder.exists())) {
      await folder.createFolder();
    } else if (options.failIfExists) {
      return entry.deny(`${folder} exists already`);
    }
    return true;
  },
});
