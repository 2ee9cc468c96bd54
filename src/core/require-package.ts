import { createRequire } from 'node:module';
import { codeOf } from './errors';

// The bundle has `require`; the sources, as the tests load them, are modules and have none.
const loader = (): NodeJS.Require =>
  typeof require === 'function' ? require : createRequire(`${process.cwd()}/package.json`);

export function packageFile(name: string): string {
  return loader().resolve(name);
}

/** Loads a CommonJS package on first need, for code that cannot await an `import()`. */
export function requirePackage<T>(name: string): T {
  return loader()(name) as T;
}

/** Undefined if there is no such package, or no such file in it. */
export function requireIfThere<T>(name: string): T | undefined {
  try {
    return requirePackage<T>(name);
  } catch (error) {
    if (/^(MODULE_NOT_FOUND|ERR_PACKAGE_PATH_NOT_EXPORTED)$/.test(codeOf(error) ?? '')) {
      return undefined;
    }
    throw error;
  }
}
