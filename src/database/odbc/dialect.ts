import { messageOf } from '../../core/errors';
import type { Dialect } from '../dialect';
import { OdbcLink } from './link';
import { loadOdbc } from './package';

function lack(): string | undefined {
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
    open: (connection) => OdbcLink.open(connection),
    lack,
    call: (name, list) => `{call ${name}(${list})}`,
    firstGeneratedKey: undefined,
    caller: undefined,
    traits: undefined,
    indexes: undefined,
    findObjects: (database, kind) =>
      database.use(async (link) =>
        /table|view|synonym/.test(kind) ? (link as OdbcLink).tables(kind.toUpperCase()) : [],
      ),
  };
}
