import { messageOf } from '../../core/errors';
import type { Dialect } from '../dialect';
import { OdbcDriver } from './driver';
import { loadOdbc } from './package';

function missingDependency(): string | undefined {
  try {
    loadOdbc();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Writes SQL as for the type's own driver, but does without all that only this driver can do. */
export function odbcDialect(sql: Omit<Dialect, 'open'>): Dialect {
  return {
    ...sql,
    family: 'odbc',
    open: (connection) => OdbcDriver.open(connection),
    missingDependency,
    call: (name, list) => `{call ${name}(${list})}`,
    firstGeneratedKey: undefined,
    caller: undefined,
    traits: undefined,
    indexes: undefined,
    findObjects: (database, kind) =>
      database.use(async (driver) =>
        /table|view|synonym/.test(kind) ? (driver as OdbcDriver).tables(kind.toUpperCase()) : [],
      ),
  };
}
