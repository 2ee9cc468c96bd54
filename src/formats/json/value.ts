import { toHex } from '../../core/values/edit-text';
import type { Decimal } from '../../core/values/decimal';
import { javaDouble } from '../../core/values/java-text';

/** A number that was written with a fraction or an exponent. */
export class Real {
  constructor(
    readonly value: number,
    readonly written?: string,
  ) {}

  toString(): string {
    return javaDouble(this.value);
  }
}

/** A `number` is a safe integer. Numbers too long for a double are a bigint or a Decimal. */
export type Json =
  null | boolean | string | number | bigint | Real | Decimal | Json[] | Map<string, Json>;

const ESCAPES: Readonly<Record<string, string | undefined>> = {
  '"': '\\"',
  '\\': '\\\\',
  '/': '\\/',
  '\b': '\\b',
  '\f': '\\f',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
};
const ESCAPED = /["\\/\0-\x1f\x7f-\x9f\u2000-\u20ff]/g;
const escape = (sign: string): string => ESCAPES[sign] ?? `\\u${toHex(sign, 4)}`;

/** Compact, and escaped as Kettle's JSON libraries do it. */
export function writeJson(value: Json): string {
  if (typeof value === 'string') {
    return `"${value.search(ESCAPED) < 0 ? value : value.replace(ESCAPED, escape)}"`;
  }
  if (Array.isArray(value)) {
    return `[${value.map(writeJson).join(',')}]`;
  }
  if (value instanceof Map) {
    return `{${Array.from(value, ([key, item]) => `${writeJson(key)}:${writeJson(item)}`).join(',')}}`;
  }
  return value instanceof Real && !Number.isFinite(value.value) ? 'null' : String(value);
}

/** A text without its quotes, and anything else as JSON. */
export function jsonText(value: Json): string {
  if (typeof value === 'string') {
    return value;
  }
  return value instanceof Real ? String(value) : writeJson(value);
}
