/** Copying, moving and deleting that lose nothing when they break off. */
import { KettleError, quote } from '../errors';
import type { VirtualFile } from './virtual-file';

/** The file for a name that an archive or a server gave, which must not lead out of the folder. */
export function safeChild(folder: VirtualFile, name: string): VirtualFile {
  const parts = name.split(/[/\\]/);
  if (parts.includes('..') || /^[a-z]:$/i.test(parts[0]) || name.includes('\0')) {
    throw new KettleError(`the name ${quote(name)} would lead out of ${folder}`);
  }
  return folder.child(parts.join('/'));
}

/** The path of a file below a folder, without a leading slash. */
export function pathBelow(folder: VirtualFile, file: VirtualFile): string {
  return file.path.slice(folder.path.length).replace(/^\//, '');
}

export function isWithin(file: VirtualFile, folder: VirtualFile): boolean {
  return `${file.uri}/`.startsWith(folder.uri.replace(/\/?$/, '/'));
}

/** Creates the target's folders, and replaces the target only by a complete copy. */
export async function copyFile(
  source: VirtualFile,
  target: VirtualFile,
  signal: AbortSignal,
): Promise<void> {
  if (target.isSameAs(source)) {
    throw new KettleError(`cannot copy ${source} onto itself`);
  }
  await target.parent().createFolder();
  await target.writeWhole(source.read(), signal);
}

/** Moves a file or a whole folder, and creates the target's folders. */
export async function moveFile(source: VirtualFile, target: VirtualFile): Promise<void> {
  if (target.isSameAs(source)) {
    return;
  }
  await target.parent().createFolder();
  await source.moveTo(target);
}

/** Makes sure of a folder that may be created only if the user has asked for that. */
export async function requireFolder(folder: VirtualFile, mayCreate: boolean): Promise<VirtualFile> {
  const info = await folder.stat();
  if (info?.type === 'file') {
    throw new KettleError(`${folder} is a file, not a folder`);
  }
  if (!info && !mayCreate) {
    throw new KettleError(`the folder ${folder} does not exist`);
  }
  if (!info) {
    await folder.createFolder();
  }
  return folder;
}

/** Deletes a folder with all that is in it. Of a link, only the link goes. */
export async function deleteTree(file: VirtualFile, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  if (!file.isLink && (await file.stat())?.type === 'folder') {
    for (const child of await file.list()) {
      await deleteTree(child, signal);
    }
  }
  await file.delete();
}
