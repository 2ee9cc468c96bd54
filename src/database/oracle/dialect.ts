import { precisionOf } from '../../core/values/column';
import { Layout } from '../../core/values/layout';
import type { Value } from '../../core/values/value';
import { binding } from '../bind';
import { splitTableName } from '../connections/connection';
import type { Call, Caller, Dialect, Queryable, TableTraits } from '../dialect';
import { readRow } from '../read-values';
import words from '../reserved-words.json' with { type: 'json' };
import { SAVEPOINT, STANDARD } from '../standard';
import type { OracleDriver } from './driver';
import { oracledb } from './internals';
import { openOracle } from './open';
import { outArgumentOf, parameterOf, sizeFor } from './values';

const MOST_OUT_BYTES = 32_767;
const OWNER = "NVL(?, SYS_CONTEXT('USERENV', 'CURRENT_SCHEMA'))";
const nameOf = (table: string): string[] => splitTableName(table, (part) => part.toUpperCase());

function caller(database: Queryable, { name, arguments: given, result }: Call): Caller {
  const { BIND_IN, BIND_OUT, BIND_INOUT } = oracledb();
  const all = [...(result ? [{ column: result, direction: 'OUT' }] : []), ...given].map(
    ({ column, direction }, at) => {
      const bound = binding({ ...column, index: result ? at - 1 : at }, database.connection);
      const parameter = parameterOf(bound.column);
      const out = outArgumentOf(bound.column);
      const mark = direction === 'IN' ? parameter.sql(`:${at + 1}`) : `:${at + 1}`;
      const bind = (value: Value): object => {
        const { type, write } = direction === 'IN' ? parameter : out;
        const val = value === null ? null : write(value);
        if (direction === 'IN') {
          return { dir: BIND_IN, type, val };
        }
        const size = sizeFor(type, () => MOST_OUT_BYTES);
        return direction === 'OUT'
          ? { dir: BIND_OUT, type, ...size }
          : { dir: BIND_INOUT, type, val, ...size };
      };
      return {
        column,
        direction,
        mark,
        bind: (values: Parameters<Caller>[0]) =>
          bind(direction === 'OUT' ? null : bound.read([...values])),
      };
    },
  );
  const marks = all.map(({ mark }) => mark);
  const assignment = result ? `${marks.shift()} := ` : '';
  const list = marks.length > 0 ? `(${marks.join(', ')})` : '';
  const sql = `BEGIN ${assignment}${name}${list}; END;`;
  const outputs = all.filter(({ direction }) => direction !== 'IN').map(({ column }) => column);
  const readers = outputs.map((column) => outArgumentOf(column).read);
  return async (values) => {
    const { outBinds = [] } = await database.use((driver) =>
      (driver as OracleDriver).execute(
        sql,
        all.map(({ bind }) => bind(values)),
      ),
    );
    return { layout: Layout.of(outputs), rows: [readRow(outBinds, readers)] };
  };
}

async function traits(database: Queryable, table: string): Promise<TableTraits> {
  const { rows } = await database.run(
    `SELECT (SELECT COUNT(*) FROM all_triggers g
        WHERE g.table_owner = t.owner AND g.table_name = t.table_name)
      FROM all_tables t WHERE t.owner = ${OWNER} AND t.table_name = ?`,
    ...nameOf(table),
  );
  return { undoable: true, plain: String(rows[0]?.[0]) === '0', numbered: [] };
}

export const oracle: Dialect = {
  ...STANDARD,
  family: 'oracle',
  open: openOracle,
  lexis: { oracle: true },
  reservedWords: words.oracle,
  savepoint: { ...SAVEPOINT, release: undefined },
  limit: (query, rows) =>
    / ORDER BY /i.test(query)
      ? `SELECT * FROM (${query}) WHERE ROWNUM <= ${rows}`
      : `${query} AND ROWNUM <= ${rows}`,
  nextValue: (sequence) => `SELECT ${sequence}.nextval FROM dual`,
  call: (name, list) => `BEGIN ${name}(${list}); END;`,
  caller,
  columnType(column, connection) {
    const { type, length } = column;
    const precision = precisionOf(column);
    if (type === 'Timestamp' && connection.isOn('SUPPORTS_TIMESTAMP_DATA_TYPE')) {
      return 'TIMESTAMP';
    }
    if (type === 'Date' || type === 'Timestamp') {
      return 'DATE';
    }
    if (type === 'Boolean' || (type === 'String' && length === 1)) {
      return 'CHAR(1)';
    }
    if (type === 'String') {
      return length > 2000 ? 'CLOB' : `VARCHAR2(${length > 0 ? length : 2000})`;
    }
    if (type === 'Integer' || type === 'Binary') {
      return type === 'Integer' ? 'INTEGER' : 'BLOB';
    }
    return length > 0 ? `NUMBER(${length}${precision > 0 ? `, ${precision}` : ''})` : 'NUMBER';
  },
  addColumn: (table, column, type) => `ALTER TABLE ${table} ADD (${column} ${type})`,
  changeColumn: (table, column, type) => `ALTER TABLE ${table} MODIFY (${column} ${type})`,
  objects: {
    schema: 'SELECT username, username FROM all_users',
    table: 'SELECT owner, table_name FROM all_tables',
    view: 'SELECT owner, view_name FROM all_views',
    procedure:
      "SELECT owner, object_name FROM all_objects WHERE object_type IN ('PROCEDURE', 'FUNCTION')",
    synonym: 'SELECT owner, synonym_name FROM all_synonyms',
  },
  async indexes(database, table) {
    const sql = `SELECT index_name, column_name, (SELECT COUNT(*) FROM all_constraints k
        WHERE k.owner = c.table_owner AND k.index_name = c.index_name AND k.constraint_type = 'P')
      FROM all_ind_columns c WHERE table_owner = ${OWNER} AND table_name = ?
      ORDER BY index_name, column_position`;
    return (await database.run(sql, ...nameOf(table))).rows;
  },
  traits,
};
