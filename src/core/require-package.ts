import { createRequire } from 'node:module';

/** Loads a CommonJS package on first need, for code that cannot await an `import()`. */
export function requirePackage<T>(name: string): T {
  // The bundle has `require`; the sources, as the tests load them, are modules and have none.
  return (typeof require === 'function' ? require : createRequire(`${process.cwd()}/package.json`))(
    name,
  ) as T;
}
