// Which file of src/ imports which. Type imports and lazy imports count like all others.
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

const SOURCE = path.resolve(import.meta.dirname, '../../src');

/** A file's name below src/, with forward slashes. */
export function sourceName(file) {
  return path.relative(SOURCE, file).split(path.sep).join('/');
}

/** The source file that `specifier` names in the file `from`; undefined for a package or data. */
export function resolveImport(from, specifier) {
  if (!specifier.startsWith('.')) {
    return undefined;
  }
  const base = path.resolve(SOURCE, path.dirname(from), specifier);
  const file = [`${base}.ts`, path.join(base, 'index.ts')].find((name) => fs.existsSync(name));
  return file && sourceName(file);
}

function importsOf(name, withTypes) {
  const text = fs.readFileSync(path.join(SOURCE, name), 'utf8');
  const kept = withTypes ? text : text.replace(/^(import|export) type [^;]* from '.*';$/gm, '');
  const { importedFiles } = ts.preProcessFile(kept);
  return importedFiles.flatMap(({ fileName }) => resolveImport(name, fileName) ?? []);
}

/** From each source file to those that it imports. */
export function importGraph({ withTypes }) {
  const names = fs
    .readdirSync(SOURCE, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => sourceName(path.join(SOURCE, name)));
  return new Map(names.map((name) => [name, importsOf(name, withTypes)]));
}

/** The shortest chain of imports that leads from one file to another, with both ends. */
export function shortestPath(graph, from, to) {
  const paths = new Map([[from, [from]]]);
  for (const [name, trail] of paths) {
    if (name === to) {
      return trail;
    }
    for (const next of graph.get(name) ?? []) {
      if (!paths.has(next)) {
        paths.set(next, [...trail, next]);
      }
    }
  }
  return undefined;
}
