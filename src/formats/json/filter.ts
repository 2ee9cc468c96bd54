/**
 * The filters of JSONPath, such as `[?(@.price < 10 && @.tag in ['a'])]`. They become closures,
 * never code.
 */
import { Decimal } from '../../core/values/decimal';
import { javaRegex } from '../../core/values/java-regex';
import { jsonScalar } from './parse';
import type { PathScanner } from './path-scanner';
import { type Json, jsonText, Real, writeJson } from './value';

/** Undefined where a path finds nothing. */
type Found = Json | undefined;
export type Term = (item: Json, root: Json) => Found;
export type Filter = (item: Json, root: Json) => boolean;

export interface FilterPaths {
  /** Reads the rest of a path that began with `@` or `$`. */
  read(fromRoot: boolean): Term;
  /** What a missing value is compared as. */
  readonly missing: null | undefined;
}

export function numberOf(value: Found): Decimal | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') {
    return Decimal.ofInteger(value);
  }
  if (value instanceof Real) {
    return Decimal.parse(String(value));
  }
  return value instanceof Decimal ? value : undefined;
}

function order(a: Found, b: Found): number {
  if (typeof a === 'string' && typeof b === 'string') {
    if (a === b) {
      return 0;
    }
    return a < b ? -1 : 1;
  }
  if (typeof a === 'number' && typeof b === 'number') {
    return a - b;
  }
  const x = numberOf(a);
  const y = numberOf(b);
  return x && y ? x.compare(y) : NaN;
}

function same(a: Found, b: Found): boolean {
  if (a === undefined || b === undefined) {
    return false;
  }
  return order(a, b) === 0 || (typeof a === 'object' ? writeJson(a) === writeJson(b) : a === b);
}

/** A text also equals the number that it spells. */
function equal(a: Found, b: Found): boolean {
  if (typeof a === 'string') {
    return a === (numberOf(b)?.toString() ?? b);
  }
  return same(a, typeof b === 'string' && numberOf(a) ? (Decimal.parse(b) ?? b) : b);
}

const among = (value: Found, list: Found): boolean =>
  Array.isArray(list) && list.some((item) => equal(value, item));
const sizeOf = (value: Found): number =>
  typeof value === 'string' || Array.isArray(value) ? value.length : NaN;

const COMPARISONS: Readonly<Record<string, (a: Found, b: Found) => boolean>> = {
  '==': equal,
  '!=': (a, b) => !equal(a, b),
  '===': same,
  '!==': (a, b) => !same(a, b),
  '<': (a, b) => order(a, b) < 0,
  '<=': (a, b) => order(a, b) <= 0,
  '>': (a, b) => order(a, b) > 0,
  '>=': (a, b) => order(a, b) >= 0,
  in: among,
  nin: (a, b) => !among(a, b),
  contains: (a, b) =>
    typeof a === 'string' && typeof b === 'string' ? a.includes(b) : among(b, a),
  all: (a, b) => Array.isArray(b) && b.every((item) => among(item, a)),
  subsetof: (a, b) => Array.isArray(a) && a.every((item) => among(item, b)),
  anyof: (a, b) => Array.isArray(a) && a.some((item) => among(item, b)),
  noneof: (a, b) => Array.isArray(a) && !a.some((item) => among(item, b)),
  size: (a, b) => sizeOf(a) === b,
  empty: (a, b) => sizeOf(a) >= 0 && (sizeOf(a) === 0) === b,
};
const COMPARISON = /\s*([=!]==?|[<>]=?|(?:n?in|contains|all|subsetof|anyof|noneof|size|empty)\b)/iy;

function literal(scanner: PathScanner): Json {
  const text = scanner.quoted();
  if (text !== undefined) {
    return text;
  }
  if (scanner.take(/\s*\[/y)) {
    const items: Json[] = [];
    while (
      !scanner.take(/\s*,?\s*\]/y) &&
      (items.length === 0 || scanner.need(/\s*,/y, '"," or "]"'))
    ) {
      items.push(literal(scanner));
    }
    return items;
  }
  return (
    jsonScalar(
      scanner.need(/\s*(-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)/y, 'a value')[1],
    ) ?? null
  );
}

function term(scanner: PathScanner, paths: FilterPaths): Term {
  const start = scanner.take(/\s*([@$])/y);
  if (start) {
    return paths.read(start[1] === '$');
  }
  const value = literal(scanner);
  return () => value;
}

function test(scanner: PathScanner, paths: FilterPaths): Filter {
  if (scanner.take(/\s*!/y)) {
    const inner = test(scanner, paths);
    return (item, root) => !inner(item, root);
  }
  if (scanner.take(/\s*\(/y)) {
    const inner = readFilter(scanner, paths);
    scanner.need(/\s*\)/y, '")"');
    return inner;
  }
  const left = term(scanner, paths);
  if (scanner.take(/\s*=~/y)) {
    const [, source, flags] = scanner.need(
      /\s*\/((?:\\.|[^/\\])*)\/([a-zA-Z]*)/y,
      'a pattern such as /a.*/i',
    );
    const pattern = javaRegex(flags ? `(?${flags})${source}` : source, { whole: true });
    return (item, root) => pattern.test(jsonText(left(item, root) ?? ''));
  }
  const sign = scanner.take(COMPARISON)?.[1].toLowerCase();
  if (!sign) {
    return (item, root) => left(item, root) !== undefined;
  }
  const right = term(scanner, paths);
  const compare = COMPARISONS[sign];
  const filled = (value: Found): Found => (value === undefined ? paths.missing : value);
  return (item, root) => compare(filled(left(item, root)), filled(right(item, root)));
}

export function readFilter(scanner: PathScanner, paths: FilterPaths): Filter {
  const alternatives: Filter[][] = [];
  do {
    const tests = [test(scanner, paths)];
    while (scanner.take(/\s*&&/y)) {
      tests.push(test(scanner, paths));
    }
    alternatives.push(tests);
  } while (scanner.take(/\s*\|\|/y));
  return (item, root) => alternatives.some((tests) => tests.every((passes) => passes(item, root)));
}
