/** Many rows in one statement: COPY for inserts, and arrays for look-ups and updates. */
import { batchGauge } from '../../core/engine/batch-gauge';
import { column } from '../../core/values/column';
import { Layout } from '../../core/values/layout';
import type { Row, Value } from '../../core/values/value';
import { binding } from '../bind';
import { splitTableName } from '../connections/connection';
import type { Queryable, Storage, TableTraits } from '../dialect';
import type { Mapped } from '../../core/model/table-use';
import type { Outcome, Rows } from '../driver';
import { encodedAhead } from '../encoded-ahead';
import { COPIES, copyEncoder } from './copy';
import type { PostgresDriver } from './driver';
import { PARAMETER_TYPES, textWriter } from './values';

const FAMILY = `WITH RECURSIVE family(id) AS (
    SELECT to_regclass(?::text)::oid
    UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = id)`;

const TABLE = `${FAMILY}
  SELECT bool_and(relkind IN ('r', 'p') AND NOT relhasrules
      AND NOT EXISTS (SELECT 1 FROM pg_trigger WHERE tgrelid = id AND NOT tgisinternal)
      AND NOT EXISTS (SELECT 1 FROM pg_constraint
        WHERE conrelid = id AND (confrelid = id OR condeferrable))),
    bool_or(relrowsecurity)
  FROM family JOIN pg_class ON pg_class.oid = id`;

const COLUMNS = `SELECT attname, typname, format_type(atttypid, -1), attidentity = 'a',
    attidentity <> '' OR pg_get_expr(adbin, adrelid) LIKE '%nextval(%',
    atttypmod, attcollation IN (100, 950, 951)
  FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
    LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
  WHERE attrelid = to_regclass(?::text) AND attnum > 0 AND NOT attisdropped`;

/** Unique indexes and exclusions, also those of partitions. */
const TIES = `${FAMILY} SELECT indexrelid::int8, CASE WHEN to_jsonb(a)->>'attgenerated' = 's'
      OR indisexclusion THEN NULL ELSE lower(attname) END
    FROM family JOIN pg_index i ON indrelid = id
      JOIN pg_attribute a ON attrelid = id
        AND attnum = ANY (indkey[0:COALESCE((to_jsonb(i)->>'indnkeyatts')::int, indnatts) - 1])
    WHERE indisunique OR indisexclusion
  UNION ALL SELECT indexrelid::int8, NULL FROM family JOIN pg_index ON indrelid = id
    WHERE (indisunique OR indisexclusion) AND (indexprs IS NOT NULL OR indpred IS NOT NULL)`;

/** `isExact` holds for the collations default, C and POSIX. */
function storageOf(type: string, modifier: number, isExact: boolean): Storage | undefined {
  switch (type) {
    case 'int2':
    case 'int4':
    case 'int8':
      return { kind: 'whole' };
    case 'numeric':
      return { kind: 'decimal', scale: modifier < 0 ? 1000 : ((modifier - 4) << 21) >> 21 };
    case 'float8':
      return { kind: 'double' };
    case 'text':
    case 'varchar':
      return { kind: 'text', isExact };
    case 'bool':
      return { kind: 'boolean' };
    case 'date':
      return { kind: 'day' };
    case 'timestamp':
    case 'timestamptz':
      return { kind: 'time', scale: modifier < 0 ? 6 : modifier };
    default:
      return undefined;
  }
}

/** Rows in parts whose values make texts of a bounded size. */
function* inParts(rows: readonly Row[]): Iterable<readonly Row[]> {
  const isFull = batchGauge(Infinity);
  let part: Row[] = [];
  for (const row of rows) {
    if (part.length > 0 && isFull(part)) {
      yield part;
      part = [];
    }
    part.push(row);
  }
  yield part;
}

function arrayText(
  rows: readonly Row[],
  read: (row: Row) => Value,
  write: (value: Value) => string,
): string {
  const cellOf = (value: Value): string => {
    if (value === null) {
      return 'NULL';
    }
    const text = write(value);
    return `"${text.includes('"') || text.includes('\\') ? text.replace(/["\\]/g, '\\$&') : text}"`;
  };
  let last: Value = null;
  let cell = cellOf(last);
  const cells = rows.map((row) => {
    const value = read(row);
    if (typeof value === 'number' && write === String) {
      return value;
    }
    return Object.is(value, last) ? cell : (cell = cellOf((last = value)));
  });
  return `{${cells.join()}}`;
}

export async function postgresTraits(database: Queryable, table: string): Promise<TableTraits> {
  const { connection } = database;
  if (Number(await database.value('SHOW server_version_num')) < 100_000) {
    return { undoable: true, plain: false, numbered: [] };
  }
  const [[plain, secured]] = (await database.run(TABLE, table)).rows;
  const described = (await database.run(COLUMNS, table)).rows;
  const columns = new Map(
    described.map(([name, type, sql, isFixed, , modifier, isExact]) => [
      name,
      {
        type: String(type),
        sql: String(sql),
        isFixed,
        storage: storageOf(String(type), Number(modifier), isExact === true),
      },
    ]),
  );
  const target = (name: string): ReturnType<typeof columns.get> =>
    columns.get(splitTableName(connection.quote(name), (part) => part.toLowerCase())[1]);
  const untypedStrings = await database.use(
    async (driver) => (driver as PostgresDriver).tuning.untypedStrings,
  );

  /**
   * A statement that reads the rows as a table `pan` with the columns `pan_0`, `pan_1`… and the
   * number `pan_row`.
   */
  const overRows = (
    values: readonly Mapped[],
    sql: (source: string) => string,
  ): ((rows: readonly Row[]) => Promise<Outcome>) | undefined => {
    const bindings = values.map(({ field }) => binding(field, connection));
    const types = bindings.map(({ column: { type } }, at) => {
      const own = type === 'String' && untypedStrings ? undefined : PARAMETER_TYPES[type];
      return own ?? target(values[at].column)?.sql;
    });
    if (types.length === 0 || types.some((type) => !type || type.endsWith(']'))) {
      return undefined;
    }
    const arrays = types.map((type) => `?::text::${type}[]`).join(', ');
    const names = types.map((_, at) => `pan_${at}`).join(', ');
    const fields = types.map((_, index) => ({ ...column(`pan_${index}`, 'String'), index }));
    const text = sql(`unnest(${arrays}) WITH ORDINALITY AS pan(${names}, pan_row)`);
    const writers = bindings.map((bound) => textWriter(bound.column));
    // It is planned anew each time, since the table grows.
    return (rows) =>
      database
        .prepare(text, fields)
        .run(bindings.map(({ read }, at) => arrayText(rows, read, writers[at])));
  };

  return {
    undoable: true,
    plain: plain === true,
    numbered: described.flatMap(([name, , , , isNumbered]) =>
      isNumbered ? [String(name).toLowerCase()] : [],
    ),
    storage: (name) => (secured ? undefined : target(name)?.storage),
    ties: async () => (await database.run(TIES, table)).rows as [Value, string | null][],
    inserter(values) {
      const bindings = values.map(({ field }) => binding(field, connection));
      const types = values.map(({ column: name }, at) => {
        const { type = '', isFixed } = target(name) ?? {};
        const given = bindings[at].column.type;
        return !isFixed && COPIES[given].includes(type) ? type : '';
      });
      if (secured || types.length === 0 || types.includes('')) {
        return undefined;
      }
      const names = values.map(({ column: name }) => connection.quote(name)).join(', ');
      const sql = `COPY ${table} (${names}) FROM STDIN (FORMAT binary)`;
      const data = encodedAhead(() => copyEncoder(bindings, types));
      return {
        expect: data.expect,
        many: (rows) =>
          database.use((driver) => (driver as PostgresDriver).copy(sql, data.of(rows))),
      };
    },
    updater(values, filter) {
      const changes = values
        .map(({ column: name }, at) => `${connection.quote(name)} = pan.pan_${at}`)
        .join(', ');
      // A plain `=` invites a hash join, which reads the whole table for each batch.
      const where = filter.sql((at) => `ANY (ARRAY[pan.pan_${values.length + at}])`);
      const run = overRows(
        [...values, ...filter.parameters],
        (source) => `UPDATE ${table} SET ${changes} FROM ${source} WHERE ${where}`,
      );
      return (
        run &&
        (async (rows) => {
          for (const part of inParts(rows)) {
            await run(part);
          }
        })
      );
    },
    finder({ columns: list, filter, orderBy, limit }) {
      const condition = filter.sql((at) => `pan.pan_${at}`);
      const order = orderBy ? ` ORDER BY ${orderBy}` : '';
      const query = `SELECT ${list} FROM ${table} WHERE ${condition}${order}`;
      const run = overRows(
        filter.parameters,
        (source) =>
          `SELECT found.*, pan_row FROM ${source}, LATERAL (${query} LIMIT ${limit}) found`,
      );
      return (
        run &&
        (async (rows) => {
          const results: Rows[] = [];
          for (const part of inParts(rows)) {
            const outcome = await run(part);
            const layout = new Layout(outcome.layout.columns.slice(0, -1));
            const before = results.length - 1;
            part.forEach(() => results.push({ layout, rows: [] }));
            for (const row of outcome.rows) {
              results[before + (row.pop() as number)].rows.push(row);
            }
          }
          return results;
        })
      );
    },
  };
}
