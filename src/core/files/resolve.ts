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

/** A name without `file:`, as the system takes it. Other schemes stay. */
export function systemName(name: string, platform = process.platform): string {
  const isUri = name.startsWith('file:');
  if (platform === 'win32') {
    const path = isUri ? unescapePath(name.slice('file:'.length)) : name;
    // Only two slashes begin a share; with more it would be a folder of the current drive.
    return path.replace(/^\/+(?=[a-z]:)/i, '').replace(/^\/{3,}/, '//');
  }
  if (!isUri) {
    return name;
  }
  const path = unescapePath(name.replace(/^file:(?:\/\/)?(?:\/(?=[a-z]:))?/i, ''));
  // The path map knows a share by its two slashes.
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
  const name = systemName(mapPath(systemName(given).replaceAll('\\', '/')));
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
