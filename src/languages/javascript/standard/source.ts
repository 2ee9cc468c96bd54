/** `uneval` and `toSource`, with which scripts from before JSON write a value as text. */
import { types } from 'node:util';
import { define, type Global } from './global';
import { listed } from './key-order';

const ESCAPES: Readonly<Record<string, string | undefined>> = {
  '\b': 'b',
  '\f': 'f',
  '\n': 'n',
  '\r': 'r',
  '\t': 't',
  '\v': 'v',
  '\\': '\\',
};
const KEYWORDS = new Set(
  `abstract boolean break byte case catch char class const continue debugger default delete do
  double else enum export extends false final finally float for function goto if implements import
  in instanceof int interface let long native new null package private protected public return
  short static super switch synchronized this throw throws transient true try typeof var void
  volatile while with yield`.split(/\s+/),
);

function quoted(text: string, quote = '"'): string {
  const escaped = text.replace(/[^ -~]|["'\\]/g, (letter) => {
    if (letter === '"' || letter === "'") {
      return letter === quote ? `\\${letter}` : letter;
    }
    const hex = letter.charCodeAt(0).toString(16);
    const code = hex.length > 2 ? `u${hex.padStart(4, '0')}` : `x${hex.padStart(2, '0')}`;
    return `\\${ESCAPES[letter] ?? code}`;
  });
  return quote + escaped + quote;
}

function keySource(key: string): string {
  const isName = /^[\p{L}$_][\p{L}\p{Nd}$_]*$/u.test(key) && !KEYWORDS.has(key);
  return isName || String(Number(key) | 0) === key ? key : quoted(key, "'");
}

function uneval(value: unknown): string {
  if (typeof value === 'string') {
    return quoted(value);
  }
  if (Object(value) !== value) {
    return Object.is(value, -0) ? '-0' : String(value);
  }
  const { toSource } = value as { toSource?: unknown };
  return String(typeof toSource === 'function' ? toSource.call(value) : value);
}

function arraySource(items: unknown[]): string {
  const parts = Array.from(items, (item) =>
    item === null || item === undefined ? '' : uneval(item),
  );
  return `[${parts.join(', ')}${parts.at(-1) === '' ? ', ' : ''}]`;
}

function objectSource(object: object): string {
  const members = Object.entries(listed(object));
  return `{${members.map(([key, value]) => `${keySource(key)}:${uneval(value)}`).join(', ')}}`;
}

function errorSource(error: Error & { fileName?: unknown; lineNumber?: unknown }): string {
  const parts = [error.message, error.fileName, ...(error.lineNumber ? [error.lineNumber] : [])];
  return `(new ${error.name}(${parts.map(uneval).join(', ')}))`;
}

/** The arrays and objects that have been written, since the outermost began. */
const seen = new Set<object>();

function containerSource(container: object): string {
  const isArray = Array.isArray(container);
  if (seen.has(container)) {
    return isArray ? '[]' : '{}';
  }
  const isOutermost = seen.size === 0;
  seen.add(container);
  try {
    const text = isArray ? arraySource(container) : objectSource(container);
    return isOutermost && !isArray ? `(${text})` : text;
  } finally {
    if (isOutermost) {
      seen.clear();
    }
  }
}

function sourceOf(value: object): string {
  if (types.isBoxedPrimitive(value) || types.isDate(value)) {
    const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
    return `(new ${kind}(${uneval(value.valueOf())}))`;
  }
  if (types.isNativeError(value)) {
    return errorSource(value);
  }
  if (typeof value === 'function') {
    return `(${String(value)})`;
  }
  return types.isRegExp(value) ? String(value) : containerSource(value);
}

export function addSources(global: Global): void {
  define(global, { uneval });
  define(global.Math, { toSource: () => 'Math' });
  define(global.JSON, { toSource: () => 'JSON' });
  define(global.Object.prototype, {
    toSource(this: unknown): string {
      return sourceOf(global.Object(this) as object);
    },
  });
}
