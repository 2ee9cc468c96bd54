// Bundles the executables and the library into dist/. With --types it also writes the type
// declarations.
import { build } from 'esbuild';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

process.chdir(path.join(import.meta.dirname, '..'));
const manifest = JSON.parse(fs.readFileSync('package.json', 'utf8'));
/**
 * Every run needs these, so they are inside the bundle; all other packages load when a step asks
 * for them.
 */
const BUNDLED = ['commander', 'fast-xml-parser'];
// These are small, and come only as modules, whose loader would slow every run with a Calculator.
BUNDLED.push('character-entities-html4', 'double-metaphone');
const packages = Object.keys({
  ...manifest.dependencies,
  ...manifest.optionalDependencies,
  ...manifest.peerDependencies,
});
const LIBRARY = "export * as index from './index'; export * as plugin from './plugin';";
const common = {
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  mainFields: ['module', 'main'],
  logLevel: 'warning',
  external: packages.filter((name) => !BUNDLED.includes(name)),
};

fs.mkdirSync('dist', { recursive: true });
for (const name of fs.readdirSync('dist').filter((name) => name.endsWith('.cache'))) {
  fs.rmSync(`dist/${name}`);
}
fs.writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
/**
 * commander loads child_process, and with it net, for subcommands; we have none. Its version is
 * pinned for this.
 */
const withoutSubcommands = {
  name: 'without-subcommands',
  setup(bundler) {
    let isEmptied = false;
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      importer.includes(`${path.sep}commander${path.sep}`)
        ? { path: 'none', namespace: 'empty' }
        : undefined,
    );
    bundler.onLoad({ filter: /^/, namespace: 'empty' }, () => {
      isEmptied = true;
      return { contents: '' };
    });
    const text = 'this commander does not load node:child_process; install the pinned version';
    bundler.onEnd(() => ({ errors: isEmptied ? [] : [{ text }] }));
  },
};
const [cli] = await Promise.all([
  build({
    ...common,
    entryPoints: ['src/executables.ts'],
    plugins: [withoutSubcommands],
    write: false,
    minifyWhitespace: !process.env.DEBUG_BUILD,
  }),
  build({ ...common, entryPoints: ['src/cli/watchdog/thread.ts'], outfile: 'dist/watchdog.js' }),
  build({ ...common, stdin: { contents: LIBRARY, resolveDir: 'src' }, outfile: 'dist/library.js' }),
]);
// Node scans a whole file for its exports before `import` runs it, which would double the start.
const library = createRequire(import.meta.url)('../dist/library.js');
for (const name of ['index', 'plugin']) {
  const lines = Object.keys(library[name]).map((key) => `exports.${key} = all.${key};\n`);
  fs.writeFileSync(
    `dist/${name}.js`,
    `const all = require('./library.js').${name};\n${lines.join('')}`,
  );
}
// The launcher reads the bundle as Latin-1, which is quicker than UTF-8.
const code = cli.outputFiles[0].text
  .replace(/\bimport\("node:([^"]+)"\)/g, 'Promise.resolve().then(()=>__toESM(require("node:$1")))')
  .replace(/\bimport\("/g, 'importModule("')
  .replace(/[^\0-\x7f]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`);
fs.writeFileSync(
  'dist/cli.js',
  `(function (module, require, importModule, __dirname) {${code}\n})`,
);

await import('./code-cache.mjs');

if (process.argv.includes('--types')) {
  await import('./declarations.mjs');
}
