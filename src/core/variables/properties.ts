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

function escapeWide(text: string, wide: RegExp): string {
  return text.replace(wide, (letter) => `\\u${toHex(letter, 4)}`);
}

function escape(text: string, spaces: RegExp): string {
  const named = (sign: string): string =>
    `\\${Object.keys(ESCAPES).find((letter) => ESCAPES[letter] === sign) ?? sign}`;
  return escapeWide(text.replace(/[\\=:#!\t\n\r\f]/g, named).replace(spaces, '\\ '), /[^ -~]/g);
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
        (line, at) => (at > 0 && /^[#!]/.test(line) ? '' : '#') + escapeWide(line, /[^\0-\xff]/g),
      ),
    ...[...properties].map(([key, value]) => `${escape(key, / /g)}=${escape(value, /^ /)}`),
  ];
}
