import { posix } from 'node:path';

export function unescapePath(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) =>
    Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
  );
}

/** As Kettle escapes a path in a URI: accents stay. */
export function escapePath(path: string): string {
  return path.replace(/[% #?]/g, encodeURIComponent);
}

/** Absolute, with `/`, without `.`, `..` and a final slash. */
export function normalPath(path: string): string {
  return posix.normalize(`/${path.replaceAll('\\', '/')}`).replace(/(?<=.)\/$/, '');
}
