/** The keys by which a step finds rows in a table. */
import { KettleError } from '../../../core/errors';
import { refined, text, type Values } from '../../../core/model/options';
import { column, type Column } from '../../../core/values/column';
import { type Key, nullTest, rowKey } from '../../../core/values/compare';
import type { Field, Layout } from '../../../core/values/layout';
import type { Row } from '../../../core/values/value';
import { derived } from '../../../database/bind';
import type { Connection, Filter } from '../../../database/dialect';
import type { Mapped, TableUse } from '../../../core/model/table-use';
import type { Decimal } from '../../../core/values/decimal';

export const NULL_SAFE = '= ~NULL';

export const conditionOption = (repository?: string): ReturnType<typeof text> =>
  refined(text('condition', { default: '=', repository }), (saved) => saved.trim().toUpperCase());

export const keyOptions = {
  field: text('name'),
  column: text('field'),
  condition: conditionOption(),
  secondField: text('name2', { about: 'The upper bound of BETWEEN.' }),
};

/** A comparison of a column with no, one or two fields. */
export interface TableKey {
  readonly column: string;
  readonly condition: string;
  readonly fields: readonly Field[];
}

export function findKeys(keys: readonly Values<typeof keyOptions>[], input: Layout): TableKey[] {
  if (keys.length === 0) {
    throw new KettleError('no key is given to find rows by');
  }
  return keys.map(({ column, condition, field, secondField }) => {
    const operands = condition === 'BETWEEN' ? [field, secondField] : [field];
    const names = /^IS (NOT )?NULL$/.test(condition) ? [] : operands;
    return { column, condition, fields: names.map((name) => input.require(name)) };
  });
}

export const isEquality = ({ condition }: TableKey): boolean =>
  condition === '=' || condition === NULL_SAFE;

export function filterOf(connection: Connection, keys: readonly TableKey[]): Filter {
  const parameters: Mapped[] = [];
  const clauses = keys.map(({ column: name, condition, fields }): Filter['sql'] => {
    const at = parameters.length;
    const quoted = connection.quote(name);
    parameters.push(...fields.map((field) => ({ column: name, field })));
    if (condition === 'BETWEEN') {
      return (mark) => `${quoted} BETWEEN ${mark(at)} AND ${mark(at + 1)}`;
    }
    if (fields.length === 0) {
      return () => `${quoted} ${condition}`;
    }
    if (condition === '<= OR NULL') {
      return (mark) => `(${quoted} IS NULL OR ${quoted} <= ${mark(at)})`;
    }
    if (condition !== NULL_SAFE) {
      return (mark) => `${quoted} ${condition} ${mark(at)}`;
    }
    // Some databases cannot tell the type of the parameter in `? IS NULL`.
    const isNull = nullTest(fields[0]);
    parameters.push({
      column: name,
      field: derived(column(name, 'Integer'), (row) => Number(isNull(row[fields[0].index]))),
    });
    return (mark) => `(${quoted} = ${mark(at)} OR (${quoted} IS NULL AND 1 = ${mark(at + 1)}))`;
  });
  return { parameters, sql: (mark) => clauses.map((clause) => clause(mark)).join(' AND ') };
}

/** The Map key of some fields, whatever order they were sorted in. */
export function exactKey(fields: readonly Field[]): (row: Row) => Key {
  return rowKey(
    fields.map((field) => ({
      ...field,
      // To a database, a Date's digits below the millisecond count.
      type: field.type === 'Date' ? 'Timestamp' : field.type,
      ignoreCase: false,
      collatorStrength: undefined,
    })),
  );
}

/** As in Kettle's caches, blanks count whatever a field's trim type, and so does a scale. */
export function cacheKey(
  fields: readonly Field[],
  { ignoresScale = false } = {},
): (row: Row) => Key {
  const exact = exactKey(fields.map((field) => ({ ...field, trim: undefined })));
  const decimals = fields.filter(({ type }) => type === 'BigNumber');
  if (ignoresScale || decimals.length === 0) {
    return exact;
  }
  return (row) =>
    `${exact(row)};${decimals.map(({ index }) => (row[index] as Decimal | null)?.scale).join()}`;
}

/** Whether these columns are sure to keep the clear keys of those fields apart. */
export function keepApart(stored: readonly Column[], fields: readonly Field[]): boolean {
  return fields.every(
    ({ type }, at) =>
      type === stored[at].type ||
      (type === 'Integer' && /^(BigNumber|String)$/.test(stored[at].type)),
  );
}

export const isAscii = (text: string): boolean => !/[^ -~]/.test(text);

/** Only for whole numbers and ASCII is it certain which keys a database can take as equal. */
export function clearKeyTest(fields: readonly Field[]): (row: Row) => boolean {
  return (row) =>
    fields.every(({ type, index }) =>
      type === 'String'
        ? isAscii((row[index] as string | null) ?? '')
        : type === 'Integer' || type === 'Boolean',
    );
}

function loosely(text: string): string {
  const trimmed = text.trim();
  if (/^[\d.+-]+$/.test(trimmed)) {
    return String(Number(trimmed));
  }
  return (
    isAscii(trimmed) ? trimmed : trimmed.normalize('NFKD').replace(/\p{M}/gu, '')
  ).toUpperCase();
}

/**
 * The same for keys that a database may well take as equal: in spite of case, accents, spaces and
 * leading zeros.
 */
export function looseKey(fields: readonly Field[]): (row: Row) => Key {
  if (fields.every(({ type }) => type !== 'String')) {
    return exactKey(fields);
  }
  const parts = fields.map((field) =>
    field.type === 'String'
      ? (row: Row) => loosely((row[field.index] as string | null) ?? '')
      : exactKey([field]),
  );
  return parts.length === 1 ? parts[0] : (row) => parts.map((part) => part(row)).join('\0');
}

/** The index that makes a look-up by these columns quick, named as Kettle names it. */
export function lookupIndex(
  table: string,
  keys: readonly { readonly column: string }[],
): NonNullable<TableUse['indexes']> {
  return keys.length > 0
    ? [{ name: `idx_${table}_lookup`, columns: keys.map((key) => key.column) }]
    : [];
}
