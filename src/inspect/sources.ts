import path from 'node:path';
import { listFolder } from '../core/files/file-list';
import { resolveFile } from '../core/files/resolve';
import type { Loader } from '../core/model/loader';
import type { Source } from './check/checker';

/** A file, or the .ktr and .kjb files in and below a folder. */
export async function sourcesAt(name: string, loader: Loader): Promise<Source[]> {
  const named = resolveFile(name);
  if ((await named.stat())?.type !== 'folder') {
    return [{ label: name, load: () => loader.loadFile(named) }];
  }
  const found = (await listFolder(named, true)).filter(
    ({ file, info }) => info.type === 'file' && /^(?!\._).*\.(ktr|kjb)$/i.test(file.baseName),
  );
  return found.map(({ file }) => ({
    label: path.join(name, path.relative(named.path, file.path)),
    load: () => loader.loadFile(file),
  }));
}
