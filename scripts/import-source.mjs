import { build } from 'esbuild';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const root = path.join(import.meta.dirname, '..');
const WITH_REQUIRE =
  "const require = (await import('node:module')).createRequire(import.meta.url);";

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
    // The sources load some packages by `require`, which a module lacks.
    banner: { js: WITH_REQUIRE },
    logLevel: 'warning',
  });
  return import(pathToFileURL(outfile));
}
