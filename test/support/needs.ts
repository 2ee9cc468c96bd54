import { test } from '@jest/globals';
import { spawnSync } from 'node:child_process';

/** Whether a program can be started. */
export function hasCommand(name: string): boolean {
  return spawnSync('sh', ['-c', 'command -v "$0"', name]).status === 0;
}

/**
 * The `test` function for tests that need a server or client:
 * `needs('slapd', hasCommand('slapd'))('…', …)`. Without it they are skipped on a user's machine,
 * and fail in CI.
 */
export function needs(what: string, present: boolean): (name: string, body: () => unknown) => void {
  return (name, body) => {
    if (present) {
      test(name, async () => void (await body()));
    } else if (process.env.CI) {
      test(name, () => Promise.reject(new Error(`${what} is missing`)));
    } else {
      test.skip(`${name} (needs ${what})`, () => undefined);
    }
  };
}

/** Like `needs`, for what CI does not have either, so that the tests are skipped there too. */
export function optional(what: string, present: boolean): ReturnType<typeof needs> {
  return present
    ? needs(what, true)
    : (name) => test.skip(`${name} (needs ${what})`, () => undefined);
}
