import { defineEntry, flag, path } from '../../core/job';

export default defineEntry({
  title: 'Create file',
  summary: 'Creates an empty file, unless it exists.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    file: path('filename', 'write'),
    failIfExists: flag('fail_if_file_exists'),
    addToResult: flag('add_filename_result'),
  },
  async run({ options, entry }) {
    const file = entry.file(options.file);
    const exists = await file.exists();
    if (!exists) {
      await file.parent().createFolder();
      await file.writeAll(Buffer.alloc(0));
    }
    if (options.addToResult) {
      entry.addResultFile(file);
    }
    if (exists && options.failIfExists) {
      return entry.deny(`the file ${file} exists already`);
    }
    entry.log.basic(
      `File [${options.file}] ${exists ? 'already exists, not recreating.' : 'created!'}`,
    );
    return true;
  },
});
