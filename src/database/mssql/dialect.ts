import { precisionOf } from '../../core/values/column';
import type { ValueType } from '../../core/values/value';
import type { Call, Caller, Dialect, Queryable, TableTraits } from '../dialect';
import words from '../reserved-words.json' with { type: 'json' };
import { STANDARD } from '../standard';
import { openMssql } from './open';

const VARIABLE_TYPES: Readonly<Record<ValueType, string>> = {
  String: 'NVARCHAR(MAX)',
  Integer: 'BIGINT',
  Number: 'FLOAT',
  BigNumber: 'DECIMAL(38, 10)',
  Date: 'DATETIME2',
  Timestamp: 'DATETIME2',
  Boolean: 'BIT',
  Binary: 'VARBINARY(MAX)',
};

function caller(database: Queryable, { name, arguments: all, result }: Call): Caller {
  const fields = all.map(({ column, direction }, index) => ({ ...column, index, direction }));
  const outputs = fields.filter(({ direction }) => direction !== 'IN');
  const variables = [
    ...(result ? [{ name: '@result', type: result.type, value: '' }] : []),
    ...outputs.map(({ index, type }) => ({ name: `@out${index}`, type, value: ' = ?' })),
  ];
  const inputs = fields.filter(({ direction }) => direction === 'IN');
  const sql = [
    ...variables.map(
      (variable) => `DECLARE ${variable.name} ${VARIABLE_TYPES[variable.type]}${variable.value}`,
    ),
    // EXEC takes no expressions, which is what a BigNumber parameter is.
    ...inputs.flatMap(({ index, type }) =>
      type === 'BigNumber' ? [`DECLARE @in${index} ${VARIABLE_TYPES[type]} = ?`] : [],
    ),
    `EXEC ${result ? '@result = ' : ''}${name} ${fields
      .map(({ index, type, direction }) => {
        if (direction !== 'IN') {
          return `@out${index} OUTPUT`;
        }
        return type === 'BigNumber' ? `@in${index}` : '?';
      })
      .join(', ')}`,
    ...(variables.length > 0
      ? [`SELECT ${variables.map((variable) => variable.name).join(', ')}`]
      : []),
  ];
  const ordered = [
    ...outputs,
    ...inputs.filter(({ type }) => type === 'BigNumber'),
    ...inputs.filter(({ type }) => type !== 'BigNumber'),
  ];
  const call = database.prepare(sql.join('; '), ordered, { wantsLast: true });
  return (values) => call.run([...values]);
}

async function traits(database: Queryable, table: string): Promise<TableTraits> {
  const { rows } = await database.run(
    `SELECT (SELECT COUNT(*) FROM sys.triggers WHERE parent_id = t.object_id)
        + (SELECT COUNT(*) FROM sys.foreign_keys
          WHERE parent_object_id = t.object_id AND referenced_object_id = t.object_id),
      (SELECT name FROM sys.identity_columns WHERE object_id = t.object_id)
    FROM sys.tables t WHERE t.object_id = OBJECT_ID(?)`,
    table,
  );
  const [obstacles, identity] = rows[0] ?? [];
  return {
    undoable: true,
    plain: obstacles === 0,
    numbered: identity ? [String(identity).toLowerCase()] : [],
  };
}

export const mssql: Dialect = {
  ...STANDARD,
  family: 'mssql',
  open: openMssql,
  lexis: { brackets: true },
  reservedWords: words.mssql,
  savepoint: { set: 'SAVE TRANSACTION pan', undo: 'ROLLBACK TRANSACTION pan' },
  limit: (query, rows) => query.replace(/SELECT/i, `SELECT TOP ${rows}`),
  multiRow: { rows: 100, parameters: 2000 },
  nextValue: (sequence) => `SELECT NEXT VALUE FOR ${sequence}`,
  firstGeneratedKey: 0,
  call: (name, list) => `EXEC ${name} ${list}`,
  caller,
  columnType(column, connection, key) {
    const { type, length } = column;
    const precision = precisionOf(column);
    if (key) {
      return `BIGINT PRIMARY KEY${key === 'generated' ? ' IDENTITY(0,1)' : ''}`;
    }
    if (type === 'Date' || type === 'Timestamp') {
      return 'DATETIME';
    }
    if (type === 'Binary') {
      return 'VARBINARY(MAX)';
    }
    if (type === 'Boolean') {
      return connection.hasBooleans ? 'BIT' : 'CHAR(1)';
    }
    if (type === 'String') {
      return length >= 8000 ? 'TEXT' : `VARCHAR(${length > 0 ? length : 100})`;
    }
    if (precision === 0) {
      if (length > 18) {
        return `DECIMAL(${length},0)`;
      }
      return length > 9 ? 'BIGINT' : 'INT';
    }
    return precision > 0 && length > 0 ? `DECIMAL(${length},${precision})` : 'FLOAT(53)';
  },
  changeColumn: (table, column, type) => `ALTER TABLE ${table} ALTER COLUMN ${column} ${type}`,
  objects: {
    catalog: 'SELECT NULL, name FROM sys.databases',
    schema: 'SELECT name, name FROM sys.schemas',
    table: 'SELECT SCHEMA_NAME(schema_id), name FROM sys.tables',
    view: 'SELECT SCHEMA_NAME(schema_id), name FROM sys.views',
    procedure: 'SELECT SCHEMA_NAME(schema_id), name FROM sys.procedures',
    synonym: 'SELECT SCHEMA_NAME(schema_id), name FROM sys.synonyms',
  },
  async indexes(database, table) {
    const sql = `SELECT i.name, COL_NAME(c.object_id, c.column_id), i.is_primary_key
      FROM sys.indexes i
      JOIN sys.index_columns c ON c.object_id = i.object_id AND c.index_id = i.index_id
      WHERE i.object_id = OBJECT_ID(?) ORDER BY i.name, c.key_ordinal`;
    return (await database.run(sql, table)).rows;
  },
  traits,
};
