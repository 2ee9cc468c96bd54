/**
 * JSONPath as the Jayway library evaluates it for Kettle, where a missing leaf can hold its place
 * in the list with a null.
 */
import { Decimal } from '../../core/values/decimal';
import { type Filter, numberOf, readFilter, type Term } from './filter';
import { PathScanner } from './path-scanner';
import type { Json } from './value';

type Segment =
  | { readonly kind: 'names'; readonly names: readonly string[] }
  | {
      readonly kind: 'indexes';
      readonly definite: boolean;
      readonly pick: (length: number) => number[];
    }
  | { readonly kind: 'filter'; readonly passes: Filter; readonly seesRoot: boolean }
  | { readonly kind: 'function'; readonly name: string }
  | { readonly kind: 'all' | 'scan' };

/** Undefined stands for an object that a deep scan has met, and that lacks the name. */
export type Found = (Json | undefined)[];

/** Adds what is found from `value` on to `found`. */
type Visit = (value: Json, root: Json, found: Found) => void;

export interface JsonPath {
  (document: Json): Found;
  /** The function that it ends in, such as `length`. */
  readonly lastFunction: string | undefined;
  /** The names that lead to a list, if the path looks at each of its items and at nothing else. */
  readonly list: readonly string[] | undefined;
}

const range = (from: number, to: number): number[] =>
  Array.from({ length: Math.max(0, to - from) }, (_, at) => from + at);
const childrenOf = (value: Json): Iterable<Json> => {
  if (value instanceof Map) {
    return value.values();
  }
  return Array.isArray(value) ? value : [];
};

const looksAtRoot = (segment: Segment): boolean => segment.kind === 'filter' && segment.seesRoot;

function slice(from: string | undefined, to: string | undefined): (length: number) => number[] {
  return (length) => {
    const bound = (text: string): number =>
      Number(text) < 0 ? Math.max(0, length + Number(text)) : Math.min(length, Number(text));
    // With both ends given, a negative one is not turned round first.
    if (from && to) {
      return range(Math.max(-length, Number(from)), Math.min(length, Number(to)));
    }
    return range(from ? bound(from) : 0, to ? bound(to) : length);
  };
}

function readBracket(scanner: PathScanner, leafToNull: boolean): Segment {
  if (scanner.take(/\s*\*/y)) {
    return { kind: 'all' };
  }
  if (scanner.take(/\s*\?/y)) {
    let seesRoot = false;
    const read = (fromRoot: boolean): Term => {
      const segments = readSegments(scanner, leafToNull, true);
      seesRoot ||= fromRoot || segments.some(looksAtRoot);
      return filterTerm(segments, fromRoot);
    };
    const passes = readFilter(scanner, { read, missing: leafToNull ? null : undefined });
    return { kind: 'filter', passes, seesRoot };
  }
  const ends = scanner.take(/\s*(-?\d+)?\s*:\s*(-?\d+)?(?:\s*:\s*1?)?/y);
  if (ends) {
    return { kind: 'indexes', definite: false, pick: slice(ends[1], ends[2]) };
  }
  const indexes = scanner
    .take(/\s*-?\d+(?:\s*,\s*-?\d+)*/y)?.[0]
    .split(',')
    .map(Number);
  if (indexes) {
    return { kind: 'indexes', definite: indexes.length === 1, pick: () => indexes };
  }
  const names: string[] = [];
  do {
    const name = scanner.quoted();
    if (name === undefined) {
      throw scanner.fault('an index, a name in quotes, "*" or a filter');
    }
    names.push(name);
  } while (scanner.take(/\s*,/y));
  return { kind: 'names', names };
}

function readSegments(scanner: PathScanner, leafToNull: boolean, inFilter: boolean): Segment[] {
  const word = inFilter ? /([^.[\s()=!<>~&|\]]+)(\(\))?/y : /([^.[(]+)(\([^)]*\))?/y;
  const segments: Segment[] = [];
  for (;;) {
    const dots = scanner.take(/\.\.?/y)?.[0];
    if (dots === '..') {
      segments.push({ kind: 'scan' });
    }
    if (scanner.take(/\[/y)) {
      segments.push(readBracket(scanner, leafToNull));
      scanner.need(/\s*\]/y, '"]"');
      continue;
    }
    // Kettle's library needs no dot after a bracket.
    const match = dots
      ? scanner.need(word, 'a name')
      : segments.length > 0 && !inFilter && scanner.take(word);
    if (!match) {
      return segments;
    }
    const [, name, call] = match;
    if (call) {
      segments.push({ kind: 'function', name });
    } else {
      segments.push(name === '*' ? { kind: 'all' } : { kind: 'names', names: [name] });
    }
  }
}

export const FUNCTIONS = ['length', 'size', 'min', 'max', 'sum', 'avg'];

function applyFunction(name: string, value: Json): Json {
  if (name === 'length' || name === 'size') {
    if (value instanceof Map) {
      return value.size;
    }
    return Array.isArray(value) ? value.length : null;
  }
  const numbers = [...childrenOf(value)]
    .flatMap((item) => numberOf(item) ?? [])
    .sort((a, b) => a.compare(b));
  if (numbers.length === 0) {
    return null;
  }
  const sum = numbers.reduce((total, next) => total.add(next));
  return (
    {
      min: numbers[0],
      max: numbers.at(-1),
      sum,
      avg: sum.divide(Decimal.ofInteger(numbers.length)),
    }[name] ?? null
  );
}

function namesVisitor(
  names: readonly string[],
  next: Visit,
  isLeaf: boolean,
  leafToNull: boolean,
  isScanned: boolean,
): Visit {
  if (isLeaf && names.length > 1) {
    return (value, _, found) => {
      if (value instanceof Map) {
        found.push(
          new Map(
            names
              .filter((name) => leafToNull || value.has(name))
              .map((name) => [name, value.get(name) ?? null]),
          ),
        );
      }
    };
  }
  return (value, root, found) => {
    if (!(value instanceof Map)) {
      return;
    }
    for (const name of names) {
      const child = value.get(name);
      if (child !== undefined) {
        next(child, root, found);
      } else if (isLeaf && leafToNull) {
        found.push(isScanned ? undefined : null);
      }
    }
  };
}

/** A walk over fewer values is quicker than remembering it. */
const LEAST_REMEMBERED = 200;
const walked = new WeakMap<object, readonly Json[]>();

/** The lists and maps within a value, and itself. One walk serves all paths that scan it. */
function containersIn(start: Json): readonly Json[] {
  if (typeof start !== 'object' || start === null) {
    return [];
  }
  const known = walked.get(start);
  if (known) {
    return known;
  }
  const containers: Json[] = [];
  let met = 0;
  const walk = (value: Json): void => {
    met++;
    if (Array.isArray(value) || value instanceof Map) {
      containers.push(value);
      value.forEach(walk);
    }
  };
  walk(start);
  if (met >= LEAST_REMEMBERED) {
    walked.set(start, containers);
  }
  return containers;
}

function scanVisitor(target: Segment, next: Visit, isLeaf: boolean): Visit {
  return (start, root, found) => {
    for (const value of containersIn(start)) {
      if (target.kind === 'filter' && !target.passes(value, root)) {
        continue;
      }
      // Kettle's library applies a bracket that is not last to the items of an array, not to the
      // array.
      if (Array.isArray(value) && !isLeaf && target.kind !== 'names') {
        for (const item of value) {
          next(item, root, found);
        }
      } else {
        next(value, root, found);
      }
    }
  };
}

function visitor(
  [segment, ...rest]: readonly Segment[],
  leafToNull: boolean,
  isScanned = false,
): Visit {
  if (!segment) {
    return (value, _, found) => void found.push(value);
  }
  const next = visitor(rest, leafToNull, segment.kind === 'scan');
  switch (segment.kind) {
    case 'names':
      return namesVisitor(segment.names, next, rest.length === 0, leafToNull, isScanned);
    case 'scan':
      return scanVisitor(rest[0], next, rest.length === 1);
    case 'function':
      return (value, root, found) => next(applyFunction(segment.name, value), root, found);
    case 'all':
      return (value, root, found) => {
        for (const child of childrenOf(value)) {
          next(child, root, found);
        }
      };
    case 'indexes':
      return (value, root, found) => {
        if (!Array.isArray(value)) {
          return;
        }
        for (const at of segment.pick(value.length)) {
          if (at < value.length && at >= -value.length) {
            next(value.at(at) ?? null, root, found);
          }
        }
      };
    case 'filter':
      return (value, root, found) => {
        for (const item of value instanceof Map ? [value] : childrenOf(value)) {
          if (segment.passes(item, root)) {
            next(item, root, found);
          }
        }
      };
  }
}

/** A path that can find only one value gives that, and any other gives a list. */
function filterTerm(segments: readonly Segment[], fromRoot: boolean): Term {
  const visit = visitor(segments, false);
  const definite = segments.every((segment) =>
    segment.kind === 'indexes' ? segment.definite : /names|function/.test(segment.kind),
  );
  return (item, root) => {
    const found: Json[] = [];
    visit(fromRoot ? root : item, root, found);
    if (definite) {
      return found[0];
    }
    return found.length > 0 ? found : undefined;
  };
}

function listOf(segments: readonly Segment[]): string[] | undefined {
  const names: string[] = [];
  for (const segment of segments) {
    if (segment.kind !== 'names' || segment.names.length > 1) {
      return segment.kind === 'all' && !segments.some(looksAtRoot) ? names : undefined;
    }
    names.push(segment.names[0]);
  }
  return undefined;
}

export function compileJsonPath(text: string, leafToNull: boolean): JsonPath {
  const scanner = new PathScanner(/^\s*[$@]/.test(text) ? text.trim() : `$.${text.trim()}`);
  scanner.take(/[$@]/y);
  const segments = readSegments(scanner, leafToNull, false);
  if (!scanner.done) {
    throw scanner.fault('"." or "["');
  }
  const visit = visitor(segments, leafToNull);
  const last = segments.at(-1);
  const find = (document: Json): Found => {
    const found: Found = [];
    visit(document, document, found);
    return found;
  };
  return Object.assign(find, {
    lastFunction: last?.kind === 'function' ? last.name : undefined,
    list: listOf(segments),
  });
}
