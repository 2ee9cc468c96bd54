import { KettleError, UnsupportedError } from '../../core/errors';
import type { Connection } from '../dialect';
import { type Lexis, splitScript, verbOf, withoutComments } from './script';

/** By the dialect's family. They follow the start of a transaction and the SQL on connect. */
const STATEMENTS: Readonly<Record<string, readonly string[] | undefined>> = {
  mysql: ['ROLLBACK', 'SET SESSION TRANSACTION READ ONLY'],
  oracle: ['ROLLBACK', 'SET TRANSACTION READ ONLY'],
  postgres: ['SET TRANSACTION READ ONLY'],
  sqlite: ['PRAGMA query_only = ON'],
};

/**
 * What makes a database refuse to write. Where there is nothing, the transaction is just never
 * committed.
 */
export function readOnlyStatements({ dialect, settings }: Connection): readonly string[] {
  return (settings.type !== 'REDSHIFT' && STATEMENTS[dialect.family]) || [];
}

function isOneQuery(sql: string, lexis: Lexis): boolean {
  const statements = splitScript(sql, lexis);
  return statements.length === 1 && /^(SELECT|WITH|VALUES)$/.test(verbOf(statements[0], lexis));
}

/** Where the database cannot refuse to write, only a single query is let through. */
export function refuseUnlessReading(sql: string, connection: Connection): void {
  if (readOnlyStatements(connection).length === 0 && !isOneQuery(sql, connection.dialect.lexis)) {
    throw new UnsupportedError(
      `the SQL may write, and the connection "${connection.name}" has no read-only transactions; ` +
        'only a single query runs on it here',
    );
  }
}

/**
 * A query that has the same columns and is never carried out, for a driver that cannot describe
 * one.
 */
export function withoutRows(sql: string, { dialect: { family, lexis } }: Connection): string {
  if (!isOneQuery(sql, lexis)) {
    throw new KettleError('only a single query can be described without running it');
  }
  const [query] = splitScript(sql, lexis);
  if (family === 'mssql') {
    return `SET FMTONLY ON;\n${query}\n;SET FMTONLY OFF`;
  }
  if (family !== 'mysql') {
    return `SELECT * FROM (${query}\n) described WHERE 1 = 0`;
  }
  // A subquery must not have two columns of one name, and a second LIMIT would make it one.
  const unlimited = withoutComments(query, lexis).replace(
    /\bLIMIT\s+\d+\s*((,|OFFSET)\s*\d+\s*)?$/i,
    '',
  );
  return `(${unlimited}) LIMIT 0`;
}
