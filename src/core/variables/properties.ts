import { toHex } from '../values/edit-text';

const ESCAPES: Readonly<Record<string, string | undefined>> = {
  t: '\t',
  n: '\n',
  r: '\r',
  f: '\f',
};

function unescape(text: string): string {
  return text.replace(
    /\\(?:u([\da-fA-F]{4})|([^]?))/g,
    (_, hex: string | undefined, letter: string) =>
      hex ? String.fromCharCode(parseInt(hex, 16)) : (ESCAPES[letter] ?? letter),
  );
}

/** Reads Java's properties syntax. Of a repeated key the last value counts. */
export function parseProperties(text: string): Map<string, string> {
  const properties = new Map<string, string>();
  const lines = text.split(/\r\n|[\r\n]/).map((line) => line.replace(/^[ \t\f]+/, ''));
  for (let at = 0; at < lines.length; at++) {
    let line = lines[at];
    if (line === '' || line[0] === '#' || line[0] === '!') {
      continue;
    }
    while (/(?<!\\)(?:\\\\)*\\$/.test(line)) {
      line = line.slice(0, -1) + (lines[++at] ?? '');
    }
    const [head, key] = /^((?:\\.|[^\\=: \t\f])*)[ \t\f]*[=:]?[ \t\f]*/s.exec(line) ?? ['', ''];
    properties.set(unescape(key), unescape(line.slice(head.length)));
  }
  return properties;
}

const ESCAPED_IN_KEY = /[\\=:#! ]|[^ -~]/g;
const ESCAPED_IN_VALUE = /[\\=:#!]|^ |[^ -~]/g;
const LETTERS = new Map(Object.entries(ESCAPES).map(([letter, sign]) => [sign, letter]));

function escapeSign(sign: string): string {
  const isPrintable = sign >= ' ' && sign <= '~';
  return `\\${isPrintable ? sign : (LETTERS.get(sign) ?? `u${toHex(sign, 4)}`)}`;
}

/** Lines in Java's properties syntax, which fit ISO-8859-1. */
export function formatProperties(
  properties: ReadonlyMap<string, string>,
  comments: readonly string[],
): string[] {
  return [
    ...comments
      .flatMap((comment) => comment.split(/\r\n|[\r\n]/))
      .map(
        (line, at) =>
          (at > 0 && /^[#!]/.test(line) ? '' : '#') + line.replace(/[^\0-\xff]/g, escapeSign),
      ),
    ...Array.from(
      properties,
      ([key, value]) =>
        `${key.replace(ESCAPED_IN_KEY, escapeSign)}=${value.replace(ESCAPED_IN_VALUE, escapeSign)}`,
    ),
  ];
}
