/** Single files to and from a server. */
import { posix } from 'node:path';
import { KettleError, quote } from '../../core/errors';
import { moveFile, safeChild } from '../../core/files/transfer';
import type { VirtualFile } from '../../core/files/virtual-file';
import { choice, flag } from '../../core/model/options';
import type { Activity } from '../../core/run/activity';
import type { Remote } from './remote';

/** A name from a listing or a row must be that of a file directly in the folder. */
export function plainName(name: string, folder: string): string {
  if (/[/\\\0]|^\.{0,2}$/.test(name)) {
    throw new KettleError(`the name ${quote(name)} would lead out of ${folder}`);
  }
  return name;
}

export const localFileFor = (folder: VirtualFile, name: string): VirtualFile =>
  safeChild(folder, plainName(name, String(folder)));

export async function download(
  activity: Activity,
  remote: Remote,
  name: string,
  target: VirtualFile,
): Promise<void> {
  await target.writeWhole(remote.read(name), activity.signal);
  activity.log.detailed(`Got ${name} as ${target}`);
}

export async function upload(
  activity: Activity,
  remote: Remote,
  source: VirtualFile | Buffer,
  path: string,
): Promise<void> {
  async function* content(): AsyncGenerator<Buffer> {
    yield* Buffer.isBuffer(source) ? [source] : source.read();
  }
  await remote.writeWhole(path, content, () =>
    activity.log.basic(
      `${remote.watchdog.server} allows no temporary name, ` +
        `so ${posix.basename(path)} was written directly`,
    ),
  );
  activity.log.detailed(`Put ${path} on ${remote.watchdog.server}`);
}

export const afterPutOptions = {
  after: choice('aftersftpput', ['nothing', 'delete', 'move'], { lenient: true }),
  addResult: flag('addFilenameResut'),
  createRemoteFolder: flag('createRemoteFolder'),
  createDestination: flag('createdestinationfolder'),
};

export async function afterPut(
  activity: Activity,
  { after, addResult }: { readonly after: string; readonly addResult: boolean },
  file: VirtualFile,
  destination?: VirtualFile,
): Promise<void> {
  if (destination) {
    await moveFile(file, destination.child(file.baseName));
  } else if (after === 'delete') {
    await file.delete();
  } else if (addResult) {
    activity.addResultFile(file);
  }
}
