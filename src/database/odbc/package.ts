/**
 * The npm package `odbc`, which is optional because it needs a compiler or a download, and the part
 * of it that is used.
 */
import { codeOf, messageOf, MissingDependencyError } from '../../core/errors';
import { requirePackage } from '../../core/require-package';
import type { Raw } from '../read-values';

export interface OdbcColumn {
  readonly name: string;
  readonly dataType: number;
  readonly columnSize: number;
  readonly decimalDigits: number;
}

export interface OdbcResult extends Array<unknown[]> {
  readonly count: number;
  readonly columns: readonly OdbcColumn[];
}

export interface OdbcCursor {
  readonly noData: boolean;
  fetch(): Promise<OdbcResult>;
  close(): Promise<void>;
}

export interface OdbcConnection {
  query(sql: string, values: (Raw | null)[]): Promise<OdbcResult>;
  query(
    sql: string,
    values: (Raw | null)[],
    options: { cursor: true; fetchSize: number },
  ): Promise<OdbcCursor>;
  tables(catalog: null, schema: null, table: string, type: string): Promise<OdbcResult>;
  beginTransaction(): Promise<void>;
  commit(): Promise<void>;
  rollback(): Promise<void>;
  /** From version 2.6. */
  cancel?(): Promise<void>;
  close(): Promise<void>;
}

interface Odbc {
  connect(settings: {
    connectionString: string;
    loginTimeout: number;
    fetchArray: true;
  }): Promise<OdbcConnection>;
}

export function loadOdbc(): Odbc {
  try {
    return requirePackage<Odbc>('odbc');
  } catch (error) {
    const isAbsent = codeOf(error) === 'MODULE_NOT_FOUND' && messageOf(error).includes("'odbc'");
    const state = isAbsent
      ? 'is not installed'
      : `cannot be loaded (${messageOf(error).split('\n')[0]})`;
    throw new MissingDependencyError(
      `it needs ODBC, but the npm package odbc ${state}; install unixODBC (on Debian: unixodbc ` +
        'unixodbc-dev) and the ODBC driver of the database, then run "npm install odbc" where ' +
        'pan-kitchen is installed',
      { cause: error },
    );
  }
}
