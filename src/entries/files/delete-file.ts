import { defineEntry, flag, KettleError, path } from '../../core/job';

export default defineEntry({
  title: 'Delete file',
  summary: 'Deletes a file or an empty folder.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: { file: path('filename', 'write'), failIfMissing: flag('fail_if_file_not_exists') },
  async run({ options, entry }) {
    const file = entry.file(options.file);
    const info = await file.stat();
    if (!info) {
      if (options.failIfMissing) {
        return entry.deny(`the file ${file} does not exist`);
      }
      entry.log.basic(`File [${options.file}] already deleted.`);
    } else if (info.type === 'folder' && (await file.list()).length > 0) {
      // Kettle counts the error, yet answers true.
      entry.report(new KettleError(`cannot delete ${file}: the folder is not empty`));
    } else {
      await file.delete();
      entry.log.basic(`File [${options.file}] deleted!`);
    }
    return true;
  },
});
