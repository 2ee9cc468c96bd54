/** Importing this lets file names lead into archives and to servers. Each loads on first use. */
import { unescapePath } from '../core/files/file-name';
import { type FileSystem, type Mount, MountedFile } from '../core/files/mounted-file';
import { addSchemes, resolveFile, type Scheme } from '../core/files/resolve';
import type { VirtualFile } from '../core/files/virtual-file';
import { server } from '../network/file-systems/names';

/**
 * `scheme:OUTER!PATH`, where OUTER is any file name. `through` is a compression around the archive.
 */
function layer(
  load: () => Promise<{ default(outer: VirtualFile): Promise<FileSystem> }>,
  through?: string,
): Scheme {
  return (name, variables, user) => {
    const [, scheme, outerName, path = '/'] = /^(\w+):(.*?)(?:!([^!]*))?$/s.exec(name) ?? [];
    const outer = resolveFile(outerName, variables, user);
    const content = through
      ? resolveFile(`${through}:${outer.uri}!/${outer.baseName}`, variables, user)
      : outer;
    const mountOn = (holder: VirtualFile): Mount => ({
      root: `${scheme}:${outer.uri}!`,
      open: async () => (await load()).default(holder),
      remount: (change) => mountOn(change(holder)),
    });
    return new MountedFile(mountOn(content), unescapePath(path));
  };
}

addSchemes({
  bz2: layer(() => import('../formats/archives/bzip2')),
  ftp: server(() => import('../network/file-systems/servers')),
  ftps: server(() => import('../network/file-systems/servers')),
  gz: layer(() => import('../formats/archives/gzip')),
  http: server(() => import('../network/file-systems/web')),
  https: server(() => import('../network/file-systems/web')),
  jar: layer(() => import('../formats/archives/zip')),
  s3: server(() => import('../network/file-systems/s3')),
  s3a: server(() => import('../network/file-systems/s3')),
  s3n: server(() => import('../network/file-systems/s3')),
  sftp: server(() => import('../network/file-systems/servers')),
  tar: layer(() => import('../formats/archives/tar')),
  tbz2: layer(() => import('../formats/archives/tar'), 'bz2'),
  tgz: layer(() => import('../formats/archives/tar'), 'gz'),
  zip: layer(() => import('../formats/archives/zip')),
});
