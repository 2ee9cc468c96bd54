/** The conditions of -where, such as `id = 7 and name like 'A%'`. */
import { KettleError, quote } from '../core/errors';
import { comparator } from '../core/values/compare';
import type { Layout } from '../core/values/layout';
import type { Row } from '../core/values/value';
import { textReader, textWriter } from './rows/cell-text';

type Test = (row: Row) => boolean;

/** Gives the test for rows of a layout, and throws if that lacks a field. */
export type RowFilter = (layout: Layout) => Test;

const RELATIONS: Readonly<Record<string, (order: number) => boolean>> = {
  '=': (order) => order === 0,
  '==': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<>': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

const QUOTED = String.raw`'(?:[^']|'')*'|"(?:[^"]|"")*"`;
const CONDITION = new RegExp(
  String.raw`^\s*(${QUOTED}|[^=<>!'"]+?)` +
    String.raw`(?:\s+is\s+(not\s+)?null|(\s*(?:[=!<>]=|<>|[=<>])|\s+like\s)` +
    String.raw`\s*(${QUOTED}|[^=<>'"][^=<>]*?))\s*$`,
  'is',
);

function unquoted(text: string): string {
  const [sign] = text;
  return `'"`.includes(sign) ? text.slice(1, -1).replaceAll(sign + sign, sign) : text;
}

/** Cuts at a word, but not within quotes. */
function splitAt(word: string, text: string): string[] {
  const parts = [];
  let start = 0;
  for (const match of text.matchAll(new RegExp(String.raw`${QUOTED}|(\s${word}\s)`, 'gi'))) {
    if (match[1]) {
      parts.push(text.slice(start, match.index));
      start = match.index + match[0].length;
    }
  }
  return [...parts, text.slice(start)];
}

function likePattern(pattern: string): RegExp {
  const escaped = pattern.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`^${escaped.replace(/%+/g, '.*').replaceAll('_', '.')}$`, 's');
}

function conditionOf(text: string): RowFilter {
  const [, name, not, spelled, value] = CONDITION.exec(text) ?? [];
  if (!name) {
    throw new KettleError(`${quote(text.trim())} is no condition such as id = 7, or name is null`);
  }
  const relation = spelled?.trim().toLowerCase();
  return (layout) => {
    const field = layout.require(unquoted(name));
    const { index } = field;
    if (!relation) {
      return (row) => (row[index] === null) === !not;
    }
    if (relation === 'like') {
      const pattern = likePattern(unquoted(value));
      const write = textWriter(field);
      return (row) => row[index] !== null && pattern.test(write(row[index]) ?? '');
    }
    const wanted = textReader(field)(unquoted(value));
    const compare = comparator({ ...field, descending: false });
    return (row) => row[index] !== null && RELATIONS[relation](compare(row[index], wanted));
  };
}

/** All of the texts must hold. In each, `and` binds closer than `or`. */
export function parseFilter(texts: readonly string[]): RowFilter {
  const parsed = texts.map((text) =>
    splitAt('or', text).map((choice) => splitAt('and', choice).map(conditionOf)),
  );
  return (layout) => {
    const tests = parsed.map((choices) => choices.map((all) => all.map((bind) => bind(layout))));
    return (row) => tests.every((choices) => choices.some((all) => all.every((test) => test(row))));
  };
}
