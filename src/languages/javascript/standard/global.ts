/** The global object of a realm, whose standard objects are its own. */
export type Global = typeof globalThis;

/** Adds or replaces members as the standard ones are held: for-in does not list them. */
export function define(target: object, members: Readonly<Record<string, unknown>>): void {
  for (const name in members) {
    Object.defineProperty(target, name, {
      value: members[name],
      writable: true,
      configurable: true,
    });
  }
}
