/**
 * Files of settings, such as kettle.properties, name no encoding, so they are in the run's charset.
 * A flawed value does no harm until it is used.
 */
import { defineGuard, defineMend } from '../guards';
import { charset, LATIN1 } from '../values/charset';
import { Decoding } from '../values/decode';
import { parseProperties } from './properties';

/** A setting that Kettle would read wrongly or otherwise. As plain data, it can go to threads. */
export interface Flaw {
  readonly kind: 'bad bytes' | 'lost backslashes' | 'other letters';
  readonly name: string;
  readonly file: string;
  readonly value: string;
  readonly kettlesValue: string;
}

const badBytes = defineGuard<Flaw>({
  kind: 'garbled-text',
  fails: 'run',
  sentence: ({ name, file }) =>
    `the value of ${name} in ${file} has bytes that are not ${charset().name}; ` +
    'save the file in that encoding, or name its own with -charset',
});

const lostBackslashes = defineGuard<Flaw>({
  kind: 'ignored-settings',
  fails: 'run',
  sentence: ({ name, file }) =>
    `the value of ${name} in ${file} loses its backslashes; write / or \\\\ in a path`,
});

const inRunsCharset = defineMend({
  kind: 'garbled-text',
  sentence: "a file of settings is read in the run's charset",
});

/** The value to use for a flawed setting. */
export function settle(flaw: Flaw): string {
  if (flaw.kind === 'other letters') {
    return inRunsCharset.applies() ? flaw.value : flaw.kettlesValue;
  }
  (flaw.kind === 'bad bytes' ? badBytes : lostBackslashes).trip(flaw);
  return flaw.kettlesValue;
}

/** `kettles` is the encoding that Kettle reads such a file in. */
export function readSettings(
  bytes: Buffer,
  file: string,
  kettles = LATIN1,
): { values: Map<string, string>; flaws: Flaw[] } {
  const decoding = new Decoding(charset());
  const text = decoding.whole(bytes);
  const values = parseProperties(text);
  const inKettle = parseProperties(new Decoding(kettles).whole(bytes));
  const paths = text.matchAll(/^[ \t]*([^#!\s=:]+)[ \t]*[=:][ \t]*([A-Za-z]:)\\(?!\\)/gm);
  const drives = new Map([...paths].map(([, name, drive]) => [name, drive]));
  function kindOf(name: string, value: string): Flaw['kind'] | undefined {
    const drive = drives.get(name);
    if (decoding.badByteIn(value) >= 0) {
      return 'bad bytes';
    }
    if (drive && value.startsWith(drive) && !/^..[/\\]/.test(value)) {
      return 'lost backslashes';
    }
    return (inKettle.get(name) ?? value) === value ? undefined : 'other letters';
  }
  const flaws = [...values].flatMap(([name, value]): Flaw[] => {
    const kind = kindOf(name, value);
    return kind ? [{ kind, name, file, value, kettlesValue: inKettle.get(name) ?? value }] : [];
  });
  return { values, flaws };
}

/** Those of the system properties, by name. */
export const flawedSettings = new Map<string, Flaw>();

export function noteFlaws(flaws: Iterable<readonly [string, Flaw]>): void {
  for (const [name, flaw] of flaws) {
    flawedSettings.set(name, flaw);
  }
}
