/** The functions that bring Java classes into a script's scope by their short names. */
import { findClass, simpleNames } from '../java/classes';
import { javaPackage } from './java-objects';
import { GLOBAL_NAMES } from './standard/members';

function importer(imported: unknown[]): Record<string, unknown> {
  const pathOf = (key: string | symbol): string | undefined =>
    typeof key === 'string' && /^[A-Z]/.test(key) && !GLOBAL_NAMES.has(key)
      ? imported
          .map(String)
          .map((from) => (from.endsWith(`.${key}`) ? from : `${from}.${key}`))
          .find(findClass)
      : undefined;
  return new Proxy(
    {},
    {
      has: (_, key) => pathOf(key) !== undefined,
      get: (_, key) => pathOf(key) && javaPackage(pathOf(key) ?? ''),
    },
  );
}

export function importers(globals: Record<string, unknown>): Record<string, unknown> {
  const importAll = (...imported: unknown[]): void => {
    const classes = importer(imported);
    for (const name of simpleNames()) {
      if (!(name in globals) && name in classes) {
        globals[name] = classes[name];
      }
    }
  };
  return {
    importPackage: importAll,
    importClass: importAll,
    JavaImporter: function (...imported: unknown[]) {
      return importer(imported);
    },
  };
}
