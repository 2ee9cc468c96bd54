import { MissingDependencyError } from './errors';

/**
 * Checks the undeclared parts of a package that we use, by name. Its version is pinned, but an
 * override can bring another, and a patch that misses its mark would give wrong values in silence.
 */
export function requireInternals(name: string, found: Readonly<Record<string, boolean>>): void {
  const missing = Object.keys(found).filter((member) => !found[member]);
  if (missing.length > 0) {
    throw new MissingDependencyError(
      `the installed version of the npm package ${name} lacks ${missing.join(', ')}; ` +
        "install the version that pan-kitchen's package.json names",
    );
  }
}

export function isFunction(member: unknown): boolean {
  return typeof member === 'function';
}
