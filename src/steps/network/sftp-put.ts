import { posix } from 'node:path';
import { awaitEachRow, DataError, defineStep, expanded, flag, RunError } from '../../core/engine';
import { requireFolder } from '../../core/files/transfer';
import { afterPut, afterPutOptions, plainName, upload } from '../../network/transfer/move';
import { openSftp, sftpOptions } from '../../network/transfer/options';
import type { Remote } from '../../network/transfer/remote';
import { reader } from '../../core/values';

export default defineStep({
  title: 'SFTP put',
  summary: 'Puts the file that each row names, or the content of a field, on an SFTP server.',
  errorCode: 'SFTPPUT001',
  traits: { effects: 'writes', state: 'none', placement: 'anywhere', passesRows: true },
  options: {
    ...sftpOptions,
    ...afterPutOptions,
    sourceField: expanded('sourceFileFieldName'),
    isContent: flag('inputIsStream'),
    folderField: expanded('remoteDirectoryFieldName'),
    nameField: expanded('remoteFilenameFieldName', {
      about: 'as in Kettle, only for content; a file keeps its name',
    }),
    destinationField: expanded('destinationfolderFieldName'),
  },
  prepare({ options, step, input }) {
    const { isContent, sourceField, nameField } = options;
    if (isContent && !nameField) {
      throw new RunError('no field is named for the name of the remote file');
    }
    const readSource = reader(input.require(sourceField), isContent ? 'Binary' : 'String');
    const readFolder = reader(input.require(options.folderField), 'String');
    const readName = isContent && reader(input.require(nameField), 'String');
    const readDestination =
      !isContent &&
      options.after === 'move' &&
      reader(input.require(options.destinationField), 'String');
    let remote: Remote | undefined;
    let knownFolder: string | undefined;

    return awaitEachRow(input, async (row, emit) => {
      // A server that is not there is no fault of one row.
      if (!remote || remote.watchdog.isCut) {
        remote = await openSftp(step, options).catch(
          (error: unknown) => void step.run.fail(error, `step "${step.name}"`, step.log),
        );
        if (!remote) {
          throw step.signal.reason;
        }
      }
      const given = readSource(row);
      if (!given?.length) {
        throw new DataError('there is nothing to send', { field: sourceField });
      }
      const source = typeof given === 'string' ? step.file(given) : given;
      const file = Buffer.isBuffer(source) ? undefined : source;
      if (file && !(await file.exists())) {
        throw new DataError(`${file} does not exist`, { field: sourceField });
      }
      const destination = readDestination
        ? await requireFolder(step.file(readDestination(row) ?? ''), options.createDestination)
        : undefined;
      const folder = readFolder(row) || '.';
      if (folder !== knownFolder) {
        await remote.requireFolder(folder, options.createRemoteFolder);
      }
      knownFolder = folder;
      const name = readName ? plainName(readName(row) ?? '', folder) : (file?.baseName ?? '');
      await upload(step, remote, source, posix.join(folder, name));
      if (file) {
        await afterPut(step, options, file, destination);
      }
      emit(row);
    });
  },
});
