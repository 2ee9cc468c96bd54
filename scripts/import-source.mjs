import { build } from 'esbuild';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const root = path.join(import.meta.dirname, '..');

/**
 * The module that some `export … from './src/…'` lines make. It is bundled into .cache/ under
 * `name`.
 */
export async function importSource(name, lines) {
  const outfile = path.join(root, '.cache', `${name}.mjs`);
  await build({
    stdin: { contents: lines.join('\n'), resolveDir: root },
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
    logLevel: 'warning',
  });
  return import(pathToFileURL(outfile));
}
