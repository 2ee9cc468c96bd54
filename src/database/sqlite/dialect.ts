import { precisionOf } from '../../core/values/column';
import { splitTableName } from '../connections/connection';
import type { Dialect } from '../dialect';
import { SAVEPOINT, STANDARD, withLimit } from '../standard';
import { openSqlite } from './driver';

export const sqlite: Dialect = {
  ...STANDARD,
  family: 'sqlite',
  open: openSqlite,
  lexis: { brackets: true, block: /^CREATE\s+(TEMP(ORARY)?\s+)?TRIGGER\b/i },
  savepoint: SAVEPOINT,
  limit: withLimit,
  truncate: (table) => `DELETE FROM ${table}`,
  firstGeneratedKey: 1,
  columnType(column, _, key) {
    const { type, length } = column;
    if (key) {
      return 'INTEGER PRIMARY KEY AUTOINCREMENT';
    }
    if (type === 'Date' || type === 'Timestamp') {
      return 'DATETIME';
    }
    if (type === 'Boolean') {
      return 'CHAR(1)';
    }
    if (type === 'String' || type === 'Binary') {
      return type === 'String' ? 'TEXT' : 'BLOB';
    }
    return type === 'Integer' || (precisionOf(column) === 0 && length >= 0 && length <= 18)
      ? 'INTEGER'
      : 'NUMERIC';
  },
  changeColumn: () => undefined,
  objects: {
    table:
      "SELECT NULL, name FROM sqlite_master WHERE type = 'table' AND substr(name, 1, " +
      "7) <> 'sqlite_'",
    view: "SELECT NULL, name FROM sqlite_master WHERE type = 'view'",
  },
  async indexes(database, table) {
    const sql = `SELECT list.name, info.name, 0
      FROM pragma_index_list(?) list, pragma_index_info(list.name) info
      UNION ALL SELECT * FROM
        (SELECT 'primary key', name, 1 FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk)`;
    const [, name] = splitTableName(table);
    return (await database.run(sql, name, name)).rows;
  },
  // There are no round trips to save.
  traits: async () => ({ undoable: true, plain: false, numbered: [] }),
};
