import { column, type Column } from '../../core/values/column';
import { comparator, nullTest } from '../../core/values/compare';
import { converter, eager } from '../../core/values/convert';
import { plainFormatter } from '../../core/values/format';
import { javaRegex } from '../../core/values/java-regex';
import type { Layout } from '../../core/values/layout';
import type { Row, Value } from '../../core/values/value';

export type Operator = 'NONE' | 'OR' | 'AND' | 'NOT' | 'OR NOT' | 'AND NOT' | 'XOR';

/**
 * A test of one field, or with `parts` a chain of conditions, each joined to those before it by its
 * operator.
 */
export interface Condition {
  readonly negated: boolean;
  readonly operator: Operator;
  readonly parts: readonly Condition[];
  readonly left: string;
  readonly test: string;
  readonly right: string;
  /** One that cannot be read matters only if it `isUsed`. */
  readonly constant?: { readonly column: Column; read(isUsed: boolean): Value };
}

export type Predicate = (row: Row) => boolean;

interface Operand {
  readonly column: Column;
  readonly read: (row: Row) => Value;
  readonly isConstant?: boolean;
}

function fieldOperand(layout: Layout, name: string): Operand {
  const field = layout.require(name);
  const { index } = field;
  if (!field.lazy) {
    return { column: field, read: (row) => row[index] };
  }
  const parse = converter(field, field.type);
  return { column: eager(field), read: (row) => parse(row[index]) };
}

/**
 * Compiles what the right side says, once for a constant and again only when a field's text
 * changes.
 */
function textTest(
  left: Operand,
  right: Operand,
  compile: (text: string) => (text: string) => boolean,
): Predicate {
  const leftText = plainFormatter(left.column);
  const rightText = plainFormatter(right.column);
  let last: string | undefined;
  let test: (text: string) => boolean;
  return (row) => {
    const text = leftText(left.read(row));
    const wanted = right.isConstant && last !== undefined ? last : rightText(right.read(row));
    if (text === null || wanted === null) {
      return false;
    }
    if (wanted !== last) {
      last = wanted;
      test = compile(wanted);
    }
    return test(text);
  };
}

function patternTest(
  left: Operand,
  right: Operand,
  toPattern: (text: string) => string,
): Predicate {
  const isNull = nullTest(left.column);
  const matches = textTest(left, right, (pattern) => {
    const regex = javaRegex(toPattern(pattern), { whole: true });
    return (text) => regex.test(text);
  });
  return (row) => !isNull(left.read(row)) && matches(row);
}

function compileTest(condition: Condition, layout: Layout): Predicate {
  if (condition.test === 'TRUE') {
    return () => true;
  }
  const left = fieldOperand(layout, condition.left);
  const { constant, test } = condition;
  const constantColumn = constant?.column ?? column('constant', 'String');
  const value = constant?.read(!condition.right && !test.endsWith('NULL')) ?? null;
  const right: Operand =
    value === null && condition.right
      ? fieldOperand(layout, condition.right)
      : { column: constantColumn, read: () => value, isConstant: true };
  const isNull = nullTest(left.column);
  // Kettle lets the direction of an earlier sort turn these tests around, which drops the wrong
  // rows.
  const compare = comparator({ ...left.column, descending: false }, right.column);
  const a = left.read;
  const b = right.read;
  switch (condition.test) {
    case '<>':
      return (row) => compare(a(row), b(row)) !== 0;
    case '<':
      return (row) => !isNull(a(row)) && compare(a(row), b(row)) < 0;
    case '<=':
      return (row) => !isNull(a(row)) && compare(a(row), b(row)) <= 0;
    case '>':
      return (row) => compare(a(row), b(row)) > 0;
    case '>=':
      return (row) => compare(a(row), b(row)) >= 0;
    case 'IS NULL':
      return (row) => isNull(a(row));
    case 'IS NOT NULL':
      return (row) => !isNull(a(row));
    case 'REGEXP':
      return patternTest(left, right, (pattern) => pattern);
    case 'LIKE':
      return patternTest(left, right, (pattern) =>
        pattern.replaceAll('%', '.*').replaceAll('?', '.'),
      );
    case 'IN LIST':
      return textTest(left, right, (list) => {
        const items = new Set(
          list
            .replace(/(?<!\\);$/, '')
            .split(/(?<!\\);/)
            .map((item) => item.replaceAll('\\', '')),
        );
        return (text) => items.has(text);
      });
    case 'CONTAINS':
      return textTest(left, right, (part) => (text) => text.includes(part));
    case 'STARTS WITH':
      return textTest(left, right, (part) => (text) => text.startsWith(part));
    case 'ENDS WITH':
      return textTest(left, right, (part) => (text) => text !== '' && text.endsWith(part));
    default:
      return (row) => compare(a(row), b(row)) === 0;
  }
}

function join(before: Predicate, operator: Operator, next: Predicate): Predicate {
  switch (operator) {
    case 'OR':
      return (row) => before(row) || next(row);
    case 'AND':
      return (row) => before(row) && next(row);
    case 'OR NOT':
      return (row) => before(row) || !next(row);
    case 'AND NOT':
      return (row) => before(row) && !next(row);
    case 'XOR':
      return (row) => before(row) !== next(row);
    default:
      return before;
  }
}

/** Whether the condition tests nothing, as a new one in Spoon does. */
export function isBlank({ parts, left, test }: Condition): boolean {
  return parts.length === 0 && left === '' && test !== 'TRUE';
}

export function namesIn({ parts, left, right }: Condition): string[] {
  return [left, right, ...parts.flatMap(namesIn)].filter(Boolean);
}

/**
 * Operators have no precedence: `a OR b AND c` is `(a OR b) AND c`. Lazy fields are parsed as
 * needed. With `mayLack`, the test of a field that is not there is false, even if it is negated.
 */
export function compileCondition(
  condition: Condition,
  layout: Layout,
  { mayLack = false } = {},
): Predicate {
  const { parts, left } = condition;
  if (isBlank(condition) || (mayLack && parts.length === 0 && left && !layout.find(left))) {
    return () => false;
  }
  const [first, ...rest] = parts;
  const test = first
    ? rest.reduce(
        (before, part) => join(before, part.operator, compileCondition(part, layout, { mayLack })),
        compileCondition(first, layout, { mayLack }),
      )
    : compileTest(condition, layout);
  return condition.negated ? (row) => !test(row) : test;
}
