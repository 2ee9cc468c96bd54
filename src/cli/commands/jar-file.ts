import path from 'node:path';
import { KettleError } from '../../core/errors';
import { filesAt } from '../../core/files/file-list';
import { resolveFile } from '../../core/files/resolve';
import type { VirtualFile } from '../../core/files/virtual-file';

/** Where Kettle's class path has its jars, seen from the working folder. */
const USUAL = ['lib/*', 'libext/*'];

async function rootsOf(item: string): Promise<VirtualFile[]> {
  const place = resolveFile(item.replace(/\*$/, '') || '.');
  if (!item.endsWith('*') && (await place.stat())?.type === 'folder') {
    return [place];
  }
  return ((await filesAt(place, '(?i).*\\.jar', false)) ?? []).map(({ file }) =>
    resolveFile(`jar:${file.uri}!/`),
  );
}

/** The resource that -jarfile names, in the jars and folders of CLASSPATH or the usual jars. */
export async function findResource(name: string): Promise<VirtualFile> {
  const items = [...(process.env.CLASSPATH?.split(path.delimiter).filter(Boolean) ?? []), ...USUAL];
  for (const item of items) {
    for (const root of await rootsOf(item)) {
      if (await root.child(name).exists()) {
        return root.child(name);
      }
    }
  }
  throw new KettleError(
    `${name} is in none of ${items.join(', ')}; put its jar on CLASSPATH, ` +
      'or use -file=jar:JAR!PATH',
  );
}
