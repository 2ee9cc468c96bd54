import path from 'node:path';

/** A file of this package, by its path from the top folder. */
export function installedFile(name: string): string {
  // The bundles lie in dist/. The sources have no __dirname, and are run from the top folder.
  return path.resolve(typeof __dirname === 'string' ? path.dirname(__dirname) : '.', name);
}
