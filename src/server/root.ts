/** The folder outside which no file is run. */
import fs from 'node:fs';
import path from 'node:path';
import { KettleError } from '../core/errors';
import type { VirtualFile } from '../core/files/virtual-file';

function realPath(name: string): string | undefined {
  return fs.existsSync(name) ? fs.realpathSync(name) : undefined;
}

/** Links are followed, so that none leads out. */
export function isWithin(root: string, { localPath }: VirtualFile): boolean {
  const real = localPath && realPath(localPath);
  const way = real ? path.relative(root, real) : '..';
  return way.split(path.sep)[0] !== '..' && !path.isAbsolute(way);
}

export function rootFolder(given: string): string {
  const root = realPath(given || '.');
  if (!root || !fs.statSync(root).isDirectory()) {
    throw new KettleError(`-root needs a folder, and ${given} is none`);
  }
  if (!given && path.dirname(root) === root) {
    throw new KettleError(
      'name the folder of the jobs with -root=FOLDER, or start the server in it',
    );
  }
  return root;
}
