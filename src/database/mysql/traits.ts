/** What the catalog says of a table, and many rows in one INSERT. */
import type { Row } from '../../core/values/value';
import { binding } from '../bind';
import { splitTableName } from '../connections/connection';
import type { Queryable, Storage, TableTraits } from '../dialect';
import { encodedAhead } from '../encoded-ahead';
import type { MysqlDriver } from './driver';
import { statementsOf, tuplesEncoder } from './tuples';

const SCHEMA = 'COALESCE(?, DATABASE())';
const IS_TABLE = `table_schema = ${SCHEMA} AND table_name = ?`;

const TABLE = `SELECT (SELECT COUNT(*) FROM information_schema.tables
    JOIN information_schema.engines USING (engine)
    WHERE ${IS_TABLE} AND savepoints = 'YES' AND transactions = 'YES'),
  (SELECT COUNT(*) FROM information_schema.triggers
    WHERE event_object_schema = ${SCHEMA} AND event_object_table = ?),
  @@sql_mode, @@max_allowed_packet`;

const COLUMNS = `SELECT LOWER(column_name), LOWER(data_type), LOWER(extra),
    COALESCE(numeric_scale, datetime_precision)
  FROM information_schema.columns WHERE ${IS_TABLE}`;

/** A reference to the table itself ties its rows by all columns. */
const TIES = `SELECT index_name, LOWER(column_name) FROM information_schema.statistics
    WHERE ${IS_TABLE} AND non_unique = 0 AND sub_part IS NULL
  UNION ALL SELECT index_name, NULL FROM information_schema.statistics
    WHERE ${IS_TABLE} AND non_unique = 0 AND sub_part IS NOT NULL
  UNION ALL SELECT '', NULL FROM information_schema.key_column_usage
    WHERE ${IS_TABLE} AND referenced_table_name = table_name`;

/** A longer statement is no quicker, and takes many times its size of the server's memory. */
const MOST_BYTES = 2 * 1024 * 1024;
/** For what the driver sends along with a statement. */
const SPARE_BYTES = 200;

function storageOf([, type, extra, scale]: Row): Storage | undefined {
  const name = String(type);
  if (String(extra).includes('auto_increment')) {
    return undefined;
  }
  if (/^(small|medium|big)?int$/.test(name)) {
    return { kind: 'whole' };
  }
  if (/^(varchar|(tiny|medium|long)?text)$/.test(name)) {
    return { kind: 'text' };
  }
  if (name === 'decimal' || name === 'datetime') {
    return { kind: name === 'decimal' ? name : 'time', scale: Number(scale) };
  }
  if (name === 'double' && scale === null) {
    return { kind: 'double' };
  }
  return name === 'date' ? { kind: 'day' } : undefined;
}

export async function mysqlTraits(database: Queryable, table: string): Promise<TableTraits> {
  const { connection } = database;
  const name = splitTableName(table);
  const [[transactional, triggers, mode, packet]] = (await database.run(TABLE, ...name, ...name))
    .rows;
  const columns = (await database.run(COLUMNS, ...name)).rows;
  const { timeZone } = await database.use(async (driver) => (driver as MysqlDriver).tuning.rules);
  const named = (test: RegExp): string[] =>
    columns.filter(([, , extra]) => test.test(String(extra))).map(([found]) => String(found));
  const undoable = Number(transactional) > 0;
  return {
    undoable,
    // Outside strict mode, a null that fails an INSERT of one row passes in one of several.
    plain: undoable && Number(triggers) === 0 && String(mode).includes('STRICT_'),
    numbered: named(/auto_increment/),
    storage(wanted) {
      const found = columns.find(([own]) => own === wanted.toLowerCase());
      const storage = found && storageOf(found);
      return storage?.kind === 'time' && timeZone ? undefined : storage;
    },
    async ties() {
      const computed = named(/generated|on update/);
      const { rows } = await database.run(TIES, ...name, ...name, ...name);
      return rows.map(([index, part]) => [
        index,
        part === null || computed.includes(String(part)) ? null : String(part),
      ]);
    },
    inserter(values) {
      if (values.length === 0) {
        return undefined;
      }
      const names = values.map(({ column }) => connection.quote(column)).join(', ');
      const start = `INSERT INTO ${table} (${names}) VALUES `;
      const room = Math.min(MOST_BYTES, Number(packet) - Buffer.byteLength(start) - SPARE_BYTES);
      const bindings = values.map(({ field }) => binding(field, connection));
      const statements = encodedAhead(() => {
        const encode = tuplesEncoder(bindings, timeZone);
        return (rows) => statementsOf(start, encode(rows), room);
      });
      return {
        expect: statements.expect,
        async many(rows) {
          for (const sql of statements.of(rows)) {
            await database.use((driver) => driver.run({ sql, parameters: [] }, []));
          }
        },
      };
    },
  };
}
