import { connection, flag, integer, text } from '../../../core/model/options';
import type { Counters } from '../../../core/run/result';
import type { Row } from '../../../core/values/value';

/** The options of the steps that join each row with the rows of a query. */
export const joinOptions = {
  connection: connection(),
  sql: text('sql'),
  limit: integer('rowlimit', 0, { about: 'The most rows for each input row; 0 for all.' }),
  isOuter: flag('outer_join'),
  expandsVariables: flag('replace_vars'),
};

/** Kettle counts each try to fetch a row, and so the one after the last too. */
export function countFetches(counters: Counters, rows: number, limit: number): void {
  counters.input += limit > 0 && rows >= limit ? rows : rows + 1;
}

export function joined(row: Row, found: readonly Row[]): Row[] {
  return found.map((values) => [...row, ...values]);
}
