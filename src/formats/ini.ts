import { count, KettleError } from '../core/errors';
import { limit, limitExceeded } from '../core/limits';

type Sections = Map<string, Map<string, string>>;

/** The name of the section for keys that precede the first heading. */
const GLOBAL = '?';
const DEEPEST = 20;

const REFERENCE = /(?<!\\)\$\{(?:([^[}]+)\/)?([^[/}]+)\}/g;

function resolver(sections: Sections, label: string): (section: string, value: string) => string {
  const known = new Map<string, string>();
  let left = limit('PAN_MAX_ENTITY_CHARACTERS');
  const resolve = (section: string, value: string, depth = 0): string =>
    value.replace(REFERENCE, (reference, other: string = section, key: string) => {
      const found = sections.get(other)?.get(key);
      if (found === undefined || depth > DEEPEST) {
        return reference;
      }
      const id = `${depth} ${other}/${key}`;
      const text = known.get(id) ?? resolve(other, found, depth + 1);
      known.set(id, text);
      if ((left -= text.length) < 0) {
        throw limitExceeded(
          'PAN_MAX_ENTITY_CHARACTERS',
          `the references of ${label} expand too far`,
        );
      }
      return text;
    });
  return resolve;
}

/**
 * A Windows INI file, where `${key}` and `${section/key}` stand for other values. Of a repeated key
 * the last value counts.
 */
export function parseIni(text: string, label: string): Sections {
  const sections: Sections = new Map();
  const open = (name: string): Map<string, string> =>
    sections.set(name, sections.get(name) ?? new Map()).get(name) ?? new Map();
  let current: Map<string, string> | undefined;
  for (const [at, raw] of text.split(/\r\n|[\r\n]/).entries()) {
    const line = raw.trim();
    if (line === '' || line[0] === ';' || line[0] === '#') {
      continue;
    }
    if (line[0] !== '[') {
      const [, key, value = ''] = /^((?:\\.|[^=:])*)(?:[=:](.*))?$/s.exec(line) ?? [];
      (current ??= open(GLOBAL)).set(key.trim(), value.trim());
    } else if (line.endsWith(']')) {
      current = open(line.slice(1, -1).trim());
    } else {
      throw new KettleError(
        `${label} line ${count(at + 1)}: the heading of a section must end with ]`,
      );
    }
  }
  const resolve = resolver(sections, label);
  const resolved = (name: string, keys: Map<string, string>): Map<string, string> =>
    new Map([...keys].map(([key, value]) => [key, resolve(name, value)]));
  return new Map([...sections].map(([name, keys]) => [name, resolved(name, keys)]));
}
