import { KettleError, UnsupportedError } from '../errors';
import type { Variables } from '../variables/variables';
import { unescapePath } from './file-name';
import { type FileUser, LocalFile } from './local-file';
import { mapPath } from './path-map';
import type { VirtualFile } from './virtual-file';

/** Gives the file for a whole name, without loading a package or touching anything. */
export type Scheme = (name: string, variables?: Variables, user?: FileUser) => VirtualFile;

const schemes = new Map<string, Scheme>();

/** The core knows only local files. The library adds archives and servers. */
export function addSchemes(added: Readonly<Record<string, Scheme>>): void {
  for (const [name, scheme] of Object.entries(added)) {
    schemes.set(name, scheme);
  }
}

function withoutFileScheme(name: string): string {
  if (!name.startsWith('file:')) {
    return name;
  }
  const path = unescapePath(name.replace(/^file:(?:\/\/)?(?:\/(?=[a-z]:))?/i, ''));
  // On Windows, only two slashes begin a share; with more it is a folder of the current drive.
  return path.replace(/^\/{3,}/, '//');
}

/**
 * The file that a path or URI names. The name's variables are already replaced; `variables` may
 * hold `vfs.*` settings.
 */
export function resolveFile(given: string, variables?: Variables, user?: FileUser): VirtualFile {
  if (given === '') {
    throw new KettleError('no file name is given');
  }
  const name = withoutFileScheme(mapPath(withoutFileScheme(given).replaceAll('\\', '/')));
  const scheme = /^([a-z][a-z0-9]+):/.exec(name)?.[1];
  if (!scheme) {
    return new LocalFile(name, user);
  }
  const open = schemes.get(scheme);
  if (!open) {
    throw new UnsupportedError(`file names that start with ${scheme}: are not supported`);
  }
  return open(name, variables, user);
}
