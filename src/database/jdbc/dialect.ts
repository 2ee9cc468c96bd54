/** Every database that is reached through its own JDBC driver, in a child JVM. */
import { whyUnavailable } from '../../jvm/class-path';
import { Layout } from '../../core/values/layout';
import type { Row } from '../../core/values/value';
import { binding } from '../bind';
import { splitTableName } from '../connections/connection';
import type { ConnectionSettings } from '../connections/settings';
import type { Call, Caller, Dialect, Queryable } from '../dialect';
import { readRow } from '../read-values';
import { javaReader, JdbcDriver, parameterOf, SAVEPOINT_CALLS } from './driver';
import { driverOf } from './login';

const using = <T>(database: Queryable, call: (driver: JdbcDriver) => Promise<T>): Promise<T> =>
  database.use((driver) => call(driver as JdbcDriver));

function caller(database: Queryable, { name, arguments: given, result }: Call): Caller {
  const all = [...(result ? [{ column: result, direction: 'OUT' }] : []), ...given].map(
    ({ column, direction }, at) => {
      const bound = binding({ ...column, index: result ? at - 1 : at }, database.connection);
      return direction === 'OUT'
        ? { column, direction, read: () => null }
        : { ...bound, direction };
    },
  );
  const sql = `{${result ? '? = ' : ''}call ${name}(${given.map(() => '?').join(', ')})}`;
  const parameters = all.map(({ column, direction }) => [...parameterOf(column), direction]);
  const outputs = all.filter(({ direction }) => direction !== 'IN').map(({ column }) => column);
  const layout = Layout.of(outputs);
  const readers = outputs.map(javaReader);
  return async (values) => {
    const row = all.map(({ read }) => read([...values]));
    const cells = await using(database, ({ channel }) =>
      channel.call<unknown[]>('procedure', sql, parameters, row),
    );
    return { layout, rows: [readRow(cells, readers)] };
  };
}

export function jdbcDialect(settings: ConnectionSettings, sql: Omit<Dialect, 'open'>): Dialect {
  return {
    ...sql,
    family: 'jdbc',
    sqlFamily: sql.family,
    open: (connection) => JdbcDriver.open(connection),
    missingDependency: () => whyUnavailable(driverOf(settings)),
    savepoint: SAVEPOINT_CALLS,
    call: (name, list) => `{call ${name}(${list})}`,
    caller,
    findObjects: (database, kind) =>
      using(database, ({ channel }) => channel.call<Row[]>('objects', kind)),
    indexes: (database, table) =>
      using(database, ({ channel, fold }) => {
        const [schema, name] = splitTableName(table, fold);
        return channel.call<Row[]>('indexes', schema || null, name);
      }),
    // JDBC does not tell of triggers.
    traits: (database) =>
      using(database, async (driver) => ({
        undoable: driver.hasSavepoints,
        plain: false,
        numbered: [],
      })),
  };
}
