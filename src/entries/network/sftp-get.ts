import { nameMatcher } from '../../core/files/file-list';
import { requireFolder } from '../../core/files/transfer';
import { defineEntry, expanded, flag, path } from '../../core/job';
import { namesInRows } from './shared/ftp-entries';
import { download, localFileFor } from '../../network/transfer/move';
import { openSftp, sftpOptions } from '../../network/transfer/options';

export default defineEntry({
  title: 'Get a file with SFTP',
  summary: 'Gets the matching files of a folder from an SFTP server.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    ...sftpOptions,
    folder: expanded('sftpdirectory'),
    mask: expanded('wildcard'),
    fromRows: flag('copyprevious', {
      about: "the first field of the result's rows names the files",
    }),
    target: path('targetdirectory', 'write'),
    createTarget: flag('createtargetfolder'),
    remove: flag('remove'),
    addResult: flag('isaddresult', { default: true }),
  },
  async run({ options, entry, result }) {
    if (options.fromRows && result.rows.length === 0) {
      return true;
    }
    const listed = options.fromRows && new Set(namesInRows(result));
    const wanted = listed ? (name: string) => listed.has(name) : nameMatcher(options.mask);
    const folder = await requireFolder(entry.file(options.target), options.createTarget);
    const remote = await openSftp(entry, options);
    if (options.folder) {
      await remote.enter(options.folder);
    }
    result.filesRetrieved = 0;
    for (const name of await remote.fileNames(wanted)) {
      const target = localFileFor(folder, name);
      await download(entry, remote, name, target);
      result.filesRetrieved++;
      if (options.addResult) {
        entry.addResultFile(target);
      }
      if (options.remove) {
        await remote.deleteFile(name);
      }
    }
    return true;
  },
});
