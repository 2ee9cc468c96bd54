/** The functions that bring Java classes into a script's scope by their short names. */
import { findJvmClass } from '../java/bridge/lookup';
import { findClass, simpleNames } from '../java/classes';
import { javaPackage } from './java-objects';
import { GLOBAL_NAMES } from './standard/members';

/** The full names that imports give to a short one. */
export function importedPaths(imports: readonly string[], name: string): string[] {
  return imports.map((from) => (from.endsWith(`.${name}`) ? from : `${from}.${name}`));
}

function importer(
  imported: unknown[],
  mayBeInJvm: (name: string) => boolean,
): Record<string, unknown> {
  const pathOf = (key: string | symbol): string | undefined => {
    if (typeof key !== 'string' || !/^[A-Z]/.test(key) || GLOBAL_NAMES.has(key)) {
      return undefined;
    }
    const paths = importedPaths(imported.map(String), key);
    return paths.find(findClass) ?? (mayBeInJvm(key) ? paths.find(findJvmClass) : undefined);
  };
  return new Proxy(
    {},
    {
      has: (_, key) => pathOf(key) !== undefined,
      get: (_, key) => pathOf(key) && javaPackage(pathOf(key) ?? ''),
    },
  );
}

/** `unset` are the names that the scripts read and never set. Only they are looked for in the JVM. */
export function importers(
  globals: Record<string, unknown>,
  unset: ReadonlySet<string>,
): Record<string, unknown> {
  const mayBeInJvm = (name: string): boolean => unset.has(name) && !(name in globals);
  const importAll = (...imported: unknown[]): void => {
    const classes = importer(imported, mayBeInJvm);
    for (const name of [...simpleNames(), ...unset]) {
      if (!(name in globals) && name in classes) {
        globals[name] = classes[name];
      }
    }
  };
  return {
    importPackage: importAll,
    importClass: importAll,
    JavaImporter: function (...imported: unknown[]) {
      return importer(imported, mayBeInJvm);
    },
  };
}
