import { CLOB_LENGTH, precisionOf } from '../../core/values/column';
import { DriverOptions } from '../connections/driver-options';
import type { Call, Caller, Dialect, Queryable } from '../dialect';
import words from '../reserved-words.json' with { type: 'json' };
import { SAVEPOINT, STANDARD, withBackslashes, withLimit } from '../standard';
import { openPostgres } from './open';
import { postgresTraits } from './traits';

const OWN = "NOT IN ('pg_catalog', 'information_schema')";

/** As in the JDBC driver, a name is that of a function unless `escapeSyntaxCallMode` says otherwise. */
function caller(database: Queryable, { name, arguments: all, result }: Call): Caller {
  const mode = new DriverOptions(database.connection).get('escapeSyntaxCallMode')?.toLowerCase();
  const isProcedure = mode === 'call' || (mode === 'callifnoreturn' && !result);
  const fields = all.flatMap(({ column, direction }, index) =>
    direction === 'OUT' ? [] : [{ ...column, index }],
  );
  const sql = isProcedure
    ? STANDARD.call(name, all.map(({ direction }) => (direction === 'OUT' ? 'NULL' : '?')).join())
    : postgres.call(name, fields.map(() => '?').join(', '));
  const call = database.prepare(sql, fields);
  return (values) => call.run([...values]);
}

export const postgres: Dialect = {
  ...STANDARD,
  family: 'postgres',
  open: openPostgres,
  lexis: { postgres: true, block: /^CREATE\b[^;]*\bBEGIN\s+ATOMIC\b/i },
  reservedWords: words.postgres,
  foldsToLowerCase: true,
  literal: (text, keepsBackslashes) => `E'${withBackslashes(text, "''", keepsBackslashes)}'`,
  failureSpoilsTransaction: true,
  savepoint: SAVEPOINT,
  beginReading: 'START TRANSACTION READ ONLY',
  limit: withLimit,
  multiRow: { rows: 250, parameters: 30_000 },
  nextValue: (sequence) => `SELECT nextval('${sequence.replaceAll("'", "''")}')`,
  firstGeneratedKey: 0,
  call: (name, list) => `SELECT * FROM ${name}(${list}) AS result`,
  caller,
  columnType(column, connection, key) {
    const { type, length } = column;
    const precision = precisionOf(column);
    if (key) {
      return 'BIGSERIAL';
    }
    if (type === 'String') {
      return length < 1 || length >= CLOB_LENGTH ? 'TEXT' : `VARCHAR(${length})`;
    }
    if (type === 'Binary') {
      return 'BYTEA';
    }
    if (type !== 'Integer' && type !== 'Number' && type !== 'BigNumber') {
      return STANDARD.columnType(column, connection);
    }
    if (length <= 0) {
      return 'DOUBLE PRECISION';
    }
    if (precision < 0) {
      return type === 'Number' ? 'DOUBLE PRECISION' : 'NUMERIC';
    }
    if (precision > 0 || length > 18) {
      return `NUMERIC(${length + precision}, ${precision})`;
    }
    if (length > 9) {
      return 'BIGINT';
    }
    return length < 5 ? 'SMALLINT' : 'INTEGER';
  },
  addColumn: (table, column, type) => `ALTER TABLE ${table} ADD COLUMN ${column} ${type}`,
  changeColumn: (table, column, type) =>
    `ALTER TABLE ${table} ALTER COLUMN ${column} TYPE ${type} USING ${column}::${type}`,
  objects: {
    catalog: 'SELECT NULL, current_database()',
    schema: "SELECT nspname, nspname FROM pg_namespace WHERE nspname !~ '^pg_(toast|temp)'",
    table: `SELECT schemaname, tablename FROM pg_tables WHERE schemaname ${OWN}`,
    view: `SELECT schemaname, viewname FROM pg_views WHERE schemaname ${OWN}`,
    procedure:
      'SELECT nspname, proname FROM pg_proc JOIN pg_namespace n ON n.oid = pronamespace WHERE ' +
      `nspname ${OWN}`,
  },
  async indexes(database, table) {
    const sql = `SELECT indexrelid::text, attname, indisprimary::int FROM pg_index
      JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY (indkey)
      WHERE indrelid = ?::text::regclass
      ORDER BY 1, position(' ' || attnum || ' ' IN ' ' || indkey::text || ' ')`;
    return (await database.run(sql, table)).rows;
  },
  traits: postgresTraits,
};

export const greenplum: Dialect = {
  ...postgres,
  reservedWords: `${words.postgres} ${words.greenplum}`,
  traits: async () => ({ undoable: true, plain: false, numbered: [] }),
};

/** It has neither savepoints nor triggers, and single inserts are very slow. */
export const redshift: Dialect = {
  ...postgres,
  literal: (text, keepsBackslashes) => postgres.literal(text, keepsBackslashes).slice(1),
  savepoint: undefined,
  nextValue: undefined,
  indexes: undefined,
  traits: async () => ({ undoable: false, plain: true, numbered: [] }),
};
