import type { Connection } from './connection';

/** By the dialect's family. They follow the start of a transaction and the SQL on connect. */
const STATEMENTS: Readonly<Record<string, readonly string[] | undefined>> = {
  mysql: ['ROLLBACK', 'SET SESSION TRANSACTION READ ONLY'],
  oracle: ['ROLLBACK', 'SET TRANSACTION READ ONLY'],
  postgres: ['SET TRANSACTION READ ONLY', 'SET default_transaction_read_only = on'],
  sqlite: ['PRAGMA query_only = ON'],
};

/** What makes a database refuse to write. Where there is nothing, the transaction is just never committed. */
export function readOnlyStatements({ dialect, settings }: Connection): readonly string[] {
  return (settings.type !== 'REDSHIFT' && STATEMENTS[dialect.family]) || [];
}
