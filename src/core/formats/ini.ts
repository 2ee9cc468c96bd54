import { count, KettleError } from '../errors';

type Sections = Map<string, Map<string, string>>;

/** The name of the section for keys that precede the first heading. */
const GLOBAL = '?';
const DEEPEST = 20;

function resolve(sections: Sections, section: string, value: string, depth = 0): string {
  return value.replace(
    /(?<!\\)\$\{(?:([^[}]+)\/)?([^[/}]+)\}/g,
    (reference, other: string | undefined, key: string) => {
      const found = sections.get(other ?? section)?.get(key);
      return found === undefined || depth > DEEPEST ? reference : resolve(sections, other ?? section, found, depth + 1);
    },
  );
}

/** A Windows INI file, where `${key}` and `${section/key}` stand for other values. Of a repeated key the last value counts. */
export function parseIni(text: string, label: string): Sections {
  const sections: Sections = new Map();
  const open = (name: string): Map<string, string> =>
    sections.set(name, sections.get(name) ?? new Map()).get(name) ?? new Map();
  let current: Map<string, string> | undefined;
  for (const [at, raw] of text.split(/\r\n|[\r\n]/).entries()) {
    const line = raw.trim();
    if (line === '' || line[0] === ';' || line[0] === '#') continue;
    if (line[0] !== '[') {
      const [, key, value = ''] = /^((?:\\.|[^=:])*)(?:[=:](.*))?$/s.exec(line) ?? [];
      (current ??= open(GLOBAL)).set(key.trim(), value.trim());
    } else if (line.endsWith(']')) current = open(line.slice(1, -1).trim());
    else throw new KettleError(`${label} line ${count(at + 1)}: the heading of a section must end with ]`);
  }
  const resolved = (name: string, keys: Map<string, string>): Map<string, string> =>
    new Map([...keys].map(([key, value]) => [key, resolve(sections, name, value)]));
  return new Map([...sections].map(([name, keys]) => [name, resolved(name, keys)]));
}
