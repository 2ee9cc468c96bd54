// Writes the type declarations of the library and the plugin interface into dist/types/.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

const FOLDER = path.resolve(import.meta.dirname, '../dist/types');
const ENTRIES = ['index.d.ts', 'plugin/index.d.ts'].map((file) => path.join(FOLDER, file));
const OPTIONS =
  '--noEmit false --noCheck --incremental false --tsBuildInfoFile null --declaration --emitDeclarationOnly';

fs.rmSync(FOLDER, { recursive: true, force: true });
execFileSync(
  process.execPath,
  ['node_modules/typescript/bin/tsc', ...OPTIONS.split(' '), '--outDir', FOLDER],
  { stdio: 'inherit' },
);

// Most declarations are those of steps and entries, which no user's program can reach.
const program = ts.createProgram(ENTRIES, { noLib: true, types: [] });
for (const name of fs.readdirSync(FOLDER, { recursive: true })) {
  const file = path.join(FOLDER, name);
  if (name.endsWith('.d.ts') && !program.getSourceFile(file)) {
    fs.rmSync(file);
  }
}

// TypeScript 6 loads Node's types only where a file or the user's settings ask for them.
for (const file of ENTRIES) {
  fs.writeFileSync(file, `/// <reference types="node" />\n${fs.readFileSync(file, 'utf8')}`);
}
