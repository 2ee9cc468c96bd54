import { precisionOf } from '../../core/values/column';
import type { Call, Caller, Dialect, Queryable } from '../dialect';
import words from '../reserved-words.json' with { type: 'json' };
import { SAVEPOINT, STANDARD, withBackslashes, withLimit } from '../standard';
import { openMysql } from './open';
import { mysqlTraits } from './traits';

/** OUT arguments go through session variables. */
function caller(database: Queryable, { name, arguments: all, result }: Call): Caller {
  const fields = all.map(({ column, direction }, index) => ({ ...column, index, direction }));
  const inputs = fields.filter(({ direction }) => direction === 'IN');
  const outputs = fields.filter(({ direction }) => direction !== 'IN');
  const variable = ({ index }: { index: number }): string => `@pan_${index}`;
  const list = fields.map((field) => (field.direction === 'IN' ? '?' : variable(field))).join(', ');
  const call = database.prepare(`${result ? 'SELECT' : 'CALL'} ${name}(${list})`, inputs);
  if (outputs.length === 0) {
    return (values) => call.run([...values]);
  }
  const before = database.prepare(
    `SET ${outputs.map((field) => `${variable(field)} = ?`).join(', ')}`,
    outputs,
  );
  const after = database.prepare(`SELECT ${outputs.map(variable).join(', ')}`);
  return async (values) => {
    await before.run([...values]);
    await call.run([...values]);
    return after.run([]);
  };
}

export const mysql: Dialect = {
  ...STANDARD,
  family: 'mysql',
  open: openMysql,
  lexis: {
    mysql: true,
    block: /^CREATE\b[^;]*\b(PROCEDURE|FUNCTION|TRIGGER|EVENT)\b[^;]*\bBEGIN\b/i,
  },
  quote: '`',
  reservedWords: words.mysql,
  literal: (text, keepsBackslashes) => `'${withBackslashes(text, "\\'", keepsBackslashes)}'`,
  savepoint: SAVEPOINT,
  beginReading: 'START TRANSACTION READ ONLY',
  limit: withLimit,
  firstGeneratedKey: 1,
  caller,
  columnType(column, connection, key) {
    const { type, length } = column;
    const precision = precisionOf(column);
    if (key) {
      return `BIGINT ${key === 'generated' ? 'AUTO_INCREMENT ' : ''}NOT NULL PRIMARY KEY`;
    }
    if (type === 'Date' || type === 'Timestamp') {
      return 'DATETIME';
    }
    if (type === 'Binary') {
      return 'LONGBLOB';
    }
    if (type === 'Boolean') {
      return STANDARD.columnType(column, connection);
    }
    if (type === 'String') {
      if (length < 256) {
        if (length < 1) {
          return 'TINYTEXT';
        }
        return length === 1 ? 'CHAR(1)' : `VARCHAR(${length})`;
      }
      if (length < 2 ** 16) {
        return 'TEXT';
      }
      return length < 2 ** 24 ? 'MEDIUMTEXT' : 'LONGTEXT';
    }
    if (precision === 0) {
      if (length < 10) {
        return 'INT';
      }
      return length < 19 ? 'BIGINT' : `DECIMAL(${length})`;
    }
    return length > 15 ? `DECIMAL(${length}${precision > 0 ? `, ${precision}` : ''})` : 'DOUBLE';
  },
  changeColumn: (table, column, type) => `ALTER TABLE ${table} MODIFY ${column} ${type}`,
  objects: {
    catalog: 'SELECT NULL, schema_name FROM information_schema.schemata',
    table:
      `SELECT NULL, table_name FROM information_schema.tables WHERE table_type = 'BASE TABLE' ` +
      'AND table_schema = DATABASE()',
    view:
      "SELECT NULL, table_name FROM information_schema.tables WHERE table_type = 'VIEW' AND " +
      'table_schema = DATABASE()',
    procedure:
      'SELECT NULL, routine_name FROM information_schema.routines WHERE ' +
      'routine_schema = DATABASE()',
  },
  indexes: async (database, table) =>
    (await database.run(`SHOW INDEX FROM ${table}`)).rows.map((row) => [
      row[2],
      row[4],
      Number(row[2] === 'PRIMARY'),
    ]),
  traits: mysqlTraits,
};
