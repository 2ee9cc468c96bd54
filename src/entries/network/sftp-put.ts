import { listFolder, nameMatcher } from '../../core/files/file-list';
import { requireFolder } from '../../core/files/transfer';
import type { VirtualFile } from '../../core/files/virtual-file';
import { defineEntry, expanded, flag, KettleError, path } from '../../core/job';
import { nothingToSend } from '../../network/missing-file';
import { namesInRows } from './shared/ftp-entries';
import { afterPut, afterPutOptions, upload } from '../../network/transfer/move';
import { openSftp, sftpOptions } from '../../network/transfer/options';

export default defineEntry({
  title: 'Put a file with SFTP',
  summary: 'Puts the matching files of a folder, or those of the result, on an SFTP server.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    ...sftpOptions,
    ...afterPutOptions,
    folder: expanded('sftpdirectory'),
    source: path('localdirectory', 'read'),
    mask: expanded('wildcard'),
    fromRows: flag('copyprevious', {
      about: "the first field of the result's rows names the files",
    }),
    fromFiles: flag('copypreviousfiles'),
    remove: flag('remove', { about: 'the older form of deleting afterwards' }),
    destination: path('destinationfolder', 'write'),
    mayBeEmpty: flag('successWhenNoFile'),
  },
  async run({ options, entry, result }) {
    const { fromRows, fromFiles, folder } = options;
    if ((fromRows && result.rows.length === 0) || (fromFiles && result.files.size === 0)) {
      return true;
    }
    const named = [
      ...(fromRows ? namesInRows(result).map((name) => entry.file(name)) : []),
      ...(fromFiles ? result.files.values().map(({ file }) => file) : []),
    ];
    const files: VirtualFile[] = [];
    for (const file of named) {
      if (await file.exists()) {
        files.push(file);
      } else {
        nothingToSend.trip({ what: String(file) });
      }
    }
    const isListed = fromRows || fromFiles;
    for (const { file, info } of isListed
      ? []
      : await listFolder(entry.file(options.source), false)) {
      if (info.type === 'file') {
        files.push(file);
      }
    }

    const after = options.remove && options.after === 'nothing' ? 'delete' : options.after;
    const destination =
      after === 'move'
        ? await requireFolder(entry.file(options.destination), options.createDestination)
        : undefined;
    const remote = await openSftp(entry, options);
    if (folder && options.createRemoteFolder) {
      await remote.createFolder(folder);
    }
    if (folder) {
      await remote.enter(folder);
    }
    // As in Kettle, a folder whose files all miss the wildcard is no error.
    if (files.length === 0 && !options.mayBeEmpty) {
      throw new KettleError('there are no files to send');
    }
    const matches = nameMatcher(isListed ? '' : options.mask);
    for (const file of files.filter(({ baseName }) => matches(baseName))) {
      await upload(entry, remote, file, file.baseName);
      await afterPut(entry, { ...options, after }, file, destination);
    }
    return true;
  },
});
