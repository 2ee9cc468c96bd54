import fs from 'node:fs';
import { codeOf } from '../errors';
import type { VirtualFile } from './virtual-file';

/**
 * Kettle's test: a file is locked if it cannot be renamed to itself. Only Windows locks files that
 * way.
 */
export function isLocked({ localPath }: VirtualFile): boolean {
  try {
    if (localPath) {
      fs.renameSync(localPath, localPath);
    }
    return false;
  } catch (error) {
    return codeOf(error) !== 'ENOENT';
  }
}
