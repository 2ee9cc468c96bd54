import { CLOB_LENGTH, type Column, precisionOf } from '../../core/values/column';
import type { Connection, Dialect } from '../dialect';
import type { KeyKind } from '../../core/model/table-use';
import { STANDARD, withBackslashes } from '../standard';

/** The names of a product's column types. */
export interface TypeNames {
  readonly timestamp: string;
  /** Where the connection supports booleans. */
  readonly boolean: string;
  /** For up to 4, 9 and 18 digits. */
  readonly integers: readonly [string, string, string];
  readonly decimal: string;
  readonly mostDigits: number;
  readonly double: string;
  readonly varchar: string;
  readonly mostLetters: number;
  readonly clob: string;
  readonly binary: string;
  readonly givenKey: string;
  /** Undefined where the database cannot number rows. */
  readonly generatedKey?: string;
  /** For columns that would otherwise refuse nulls. */
  readonly suffix?: string;
}

/**
 * A kind of database without a built-in driver. In its texts, `{name}` stands for a value; what is
 * not given is standard SQL.
 */
export interface Product {
  readonly title: string;
  /**
   * The class that Kettle loads, and its names in other versions. None where there is only ODBC.
   */
  readonly drivers: readonly string[];
  /** What its vendor calls the file. */
  readonly jar?: string;
  /**
   * With `{host}`, `{port}`, `{database}` and `{server}`. A part in `<>` is left out if its value
   * is empty.
   */
  readonly url?: string;
  /** The URL without a host. */
  readonly embedded?: string;
  readonly port?: number | string;
  /**
   * What comes before the first option in the URL and between options; `false` hands them over as
   * properties.
   */
  readonly options?: readonly [first: string, between: string] | false;
  readonly reservedWords?: string;
  readonly foldsToLowerCase?: boolean;
  readonly quote?: string;
  /** A backslash escapes in its literals. */
  readonly backslashes?: boolean;
  readonly failureSpoilsTransaction?: boolean;
  readonly limit?: string;
  readonly truncate?: string;
  readonly nextValue?: string;
  readonly firstGeneratedKey?: number;
  /** These follow `ALTER TABLE name`. An empty one says that there is no such statement. */
  readonly addColumn?: string;
  readonly changeColumn?: string;
  readonly types?: Partial<TypeNames>;
}

const STANDARD_TYPES: TypeNames = {
  timestamp: 'TIMESTAMP',
  boolean: 'BOOLEAN',
  integers: ['SMALLINT', 'INTEGER', 'BIGINT'],
  decimal: 'DECIMAL',
  mostDigits: 38,
  double: 'DOUBLE PRECISION',
  varchar: 'VARCHAR',
  mostLetters: CLOB_LENGTH - 1,
  clob: 'CLOB',
  binary: 'BLOB',
  givenKey: 'BIGINT NOT NULL PRIMARY KEY',
};
const USUAL_LETTERS = 2000;

export function fill(template: string, values: Readonly<Record<string, string | number>>): string {
  const one = (text: string): string =>
    text.replace(/\{(\w+)\}/g, (_, name: string) => String(values[name]));
  return template.replace(/<([^>]*\{(\w+)\}[^>]*)>|\{\w+\}/g, (all, part?: string, name = '') => {
    if (part === undefined) {
      return one(all);
    }
    return values[name as string] === '' ? '' : one(part);
  });
}

function typeOf(names: TypeNames, column: Column, connection: Connection): string {
  const { type, length } = column;
  const precision = precisionOf(column);
  if (type === 'Date' || type === 'Timestamp') {
    return names.timestamp;
  }
  if (type === 'Boolean') {
    return connection.hasBooleans ? names.boolean : 'CHAR(1)';
  }
  if (type === 'Binary') {
    return names.binary;
  }
  if (type === 'String') {
    const letters = length > 0 ? length : Math.min(USUAL_LETTERS, names.mostLetters || 1);
    return letters > names.mostLetters ? names.clob : `${names.varchar}(${letters})`;
  }
  if (type === 'Integer' && length <= 0) {
    return names.integers[2];
  }
  if (length <= 0 || precision < 0 || length > names.mostDigits) {
    return type === 'Integer' ? names.integers[2] : names.double;
  }
  if (precision === 0 && length <= 18) {
    const [small, medium, big] = names.integers;
    if (length < 5) {
      return small;
    }
    return length < 10 ? medium : big;
  }
  return `${names.decimal}(${length}, ${precision})`;
}

/** How SQL is written for a product, by whichever route it is reached. */
export function dialectSql(product: Product): Omit<Dialect, 'open'> {
  const { quote = '"', limit, nextValue, backslashes } = product;
  const {
    addColumn = 'ADD {column} {type}',
    changeColumn = 'ALTER COLUMN {column} SET DATA TYPE {type}',
  } = product;
  const names = { ...STANDARD_TYPES, ...product.types };
  const alter = (change: string, table: string, column: string, type: string): string =>
    `ALTER TABLE ${table} ${fill(change, { column, type })}`;
  return {
    ...STANDARD,
    quote,
    lexis: { mysql: backslashes && quote === '`', brackets: !backslashes && quote === '`' },
    reservedWords: product.reservedWords ?? '',
    foldsToLowerCase: product.foldsToLowerCase ?? false,
    literal: backslashes
      ? (text, keeps) => `'${withBackslashes(text, "\\'", keeps)}'`
      : STANDARD.literal,
    failureSpoilsTransaction: product.failureSpoilsTransaction ?? false,
    limit: limit
      ? (query, rows) => fill(limit, { query, rest: query.replace(/^SELECT /i, ''), rows })
      : undefined,
    truncate: (table) => fill(product.truncate ?? 'TRUNCATE TABLE {table}', { table }),
    nextValue: nextValue
      ? (name) => fill(nextValue, { name, literal: STANDARD.literal(name) })
      : undefined,
    firstGeneratedKey: names.generatedKey ? (product.firstGeneratedKey ?? 0) : undefined,
    columnType: (column, connection, key?: KeyKind) =>
      key
        ? (key === 'generated' && names.generatedKey) || names.givenKey
        : typeOf(names, column, connection) + (names.suffix ?? ''),
    addColumn: (table, column, type) => alter(addColumn, table, column, type),
    changeColumn: (table, column, type) =>
      changeColumn ? alter(changeColumn, table, column, type) : undefined,
    objects: {},
  };
}
