import { KettleError, UnsupportedError } from '../errors';
import type { Variables } from '../variables/variables';
import { unescapePath } from './file-name';
import { LocalFile } from './local-file';
import { type FileSystem, MountedFile } from './mounted-file';
import { mapPath } from './path-map';
import { server } from '../../network/file-systems/names';
import type { VirtualFile } from './virtual-file';

/** Gives the file for a whole name, without loading a package or touching anything. */
type Scheme = (name: string, variables?: Variables, signal?: AbortSignal) => VirtualFile;

/**
 * `scheme:OUTER!PATH`, where OUTER is any file name. `through` is a compression around the archive.
 */
function layer(
  load: () => Promise<{ default(outer: VirtualFile): Promise<FileSystem> }>,
  through?: string,
): Scheme {
  return (name, variables, signal) => {
    const [, scheme, outerName, path = '/'] = /^(\w+):(.*?)(?:!([^!]*))?$/s.exec(name) ?? [];
    const outer = resolveFile(outerName, variables, signal);
    const content = through
      ? resolveFile(`${through}:${outer.uri}!/${outer.baseName}`, variables, signal)
      : outer;
    const open = async (): Promise<FileSystem> => (await load()).default(content);
    return new MountedFile({ root: `${scheme}:${outer.uri}!`, open }, unescapePath(path));
  };
}

const SCHEMES: Readonly<Record<string, Scheme | undefined>> = {
  bz2: layer(() => import('../../formats/archives/bzip2')),
  ftp: server(() => import('../../network/file-systems/servers')),
  ftps: server(() => import('../../network/file-systems/servers')),
  gz: layer(() => import('../../formats/archives/gzip')),
  http: server(() => import('../../network/file-systems/web')),
  https: server(() => import('../../network/file-systems/web')),
  jar: layer(() => import('../../formats/archives/zip')),
  s3: server(() => import('../../network/file-systems/s3')),
  s3a: server(() => import('../../network/file-systems/s3')),
  s3n: server(() => import('../../network/file-systems/s3')),
  sftp: server(() => import('../../network/file-systems/servers')),
  tar: layer(() => import('../../formats/archives/tar')),
  tbz2: layer(() => import('../../formats/archives/tar'), 'bz2'),
  tgz: layer(() => import('../../formats/archives/tar'), 'gz'),
  zip: layer(() => import('../../formats/archives/zip')),
};

function withoutFileScheme(name: string): string {
  return name.startsWith('file:')
    ? unescapePath(name.replace(/^file:(?:\/\/)?(?:\/(?=[a-z]:))?/i, ''))
    : name;
}

/**
 * The file that a path or URI names. The name's variables are already replaced; `variables` may
 * hold `vfs.*` settings. `signal` ends the wait for a server or a pipe that is being read.
 */
export function resolveFile(
  given: string,
  variables?: Variables,
  signal?: AbortSignal,
): VirtualFile {
  if (given === '') {
    throw new KettleError('no file name is given');
  }
  const name = withoutFileScheme(mapPath(withoutFileScheme(given).replaceAll('\\', '/')));
  const scheme = /^([a-z][a-z0-9]+):/.exec(name)?.[1];
  if (!scheme) {
    return new LocalFile(name, signal);
  }
  const open = Object.hasOwn(SCHEMES, scheme) && SCHEMES[scheme];
  if (!open) {
    throw new UnsupportedError(`file names that start with ${scheme}: are not supported`);
  }
  return open(name, variables, signal);
}
