/** Builds the statements of repositories and log tables. It is not for the row path. */
import type { Knex } from 'knex';

let builder: Promise<Knex> | undefined;

/**
 * knex without a connection. It writes standard SQL with `?` for values, which `Database` runs on
 * any dialect. Every table and column must pass through `verbatim`.
 */
export function sqlBuilder(): Promise<Knex> {
  return (builder ??= import('knex').then(({ default: knex }) =>
    knex({ client: 'pg', wrapIdentifier: (name) => decodeURIComponent(name) }),
  ));
}

/** Keeps knex from parsing a name that is already written as the dialect wants it. */
export function verbatim(name: string): string {
  return encodeURIComponent(name);
}
