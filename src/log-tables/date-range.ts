/**
 * The period that a run is to load: from the end of the last successful one to now, or to a table's
 * newest date.
 */
import { Database } from '../database';
import { valueReader } from '../database/read-values';
import type { TableUse } from '../core/model/table-use';
import { KettleError } from '../core/errors';
import { defineGuard } from '../core/guards';
import type { XmlNode } from '../core/model/xml';
import { EARLIEST_DATE, rangeWatchOf } from '../core/run/log-batch';
import type { Run } from '../core/run/run';
import { column, type Column } from '../core/values/column';
import { converter } from '../core/values/convert';
import { millisOf, type Timestamp, type Value } from '../core/values/value';
import { sqlBuilder, verbatim } from '../database/sql/builder';
import { knownConnection } from './log-table';
import type { OpenTable } from './open-table';

export interface DateRange {
  readonly from: number;
  readonly to: number;
  /** The newest date in the tables that the transformation depends on. */
  readonly dependency: number;
}

/** A column whose newest date counts. */
export interface DateSource {
  readonly role: 'maximum date' | 'dependency';
  readonly connection: string;
  readonly table: string;
  readonly field: string;
}

const wrongRange = defineGuard<{ fault: string }>({
  kind: 'ignored-failures',
  fails: 'run',
  sentence: ({ fault }) =>
    `${fault}; since a step goes by the date range, rows would be loaded twice or never; ` +
    'mend the settings for logging',
});

/** Hears of a fault that spoils this run's range or the next one's. It throws if that is in use. */
export function spoilRange(run: Run, fault: string): void {
  const watch = rangeWatchOf(run);
  watch.object = () => wrongRange.trip({ fault });
  if (watch.isUsed) {
    watch.object();
  }
}

/** They count only where the transformation has a log table. */
export function dateSourcesOf({ definition: { node }, variables }: Run): DateSource[] {
  const source = (role: DateSource['role'], saved: XmlNode): DateSource => {
    const get = (tag: string): string => variables.expand(saved.get(tag));
    return { role, connection: get('connection'), table: get('table'), field: get('field') };
  };
  return [
    ...node
      .all('info/maxdate')
      .map((saved) => source('maximum date', saved))
      .filter(({ connection, table, field }) => connection && table && field),
    ...node.all('info/dependencies/dependency').map((saved) => source('dependency', saved)),
  ];
}

export function useOf({ connection, table, field }: DateSource): TableUse {
  return { connection, access: 'read', table, columns: [column(field, 'Date')] };
}

/** SQLite gives a date as the text or the number that was stored. */
function timeOf(from: Column, value: Value): number | undefined {
  if (value === null) {
    return undefined;
  }
  const time =
    typeof value === 'string'
      ? valueReader(column(from.name, 'Date'))(value)
      : converter(from, 'Date')(value);
  return Math.floor(millisOf(time as Timestamp));
}

async function newestIn(
  run: Run,
  { role, connection: name, table, field }: DateSource,
): Promise<number | undefined> {
  const connection = await knownConnection(run, name);
  const isRequired = role === 'dependency';
  if (!connection) {
    const message = `the connection "${name}" of the ${role} in ${table} is not defined`;
    if (isRequired) {
      throw new KettleError(message);
    }
    spoilRange(run, message);
    return void run.log.warn(`${message}, so the date range ends now`);
  }
  const knex = await sqlBuilder();
  const { sql } = knex(verbatim(table)).max(verbatim(field)).toSQL();
  const database = await Database.open(connection, {
    log: run.log,
    signal: run.signal,
    isReadOnly: true,
  });
  const { layout, rows } = await database.run(sql).finally(() => database.close());
  const newest = timeOf(layout.at(0), rows[0]?.[0] ?? null);
  if (newest === undefined && isRequired) {
    throw new KettleError(`the dependency ${table}.${field} holds no date`);
  }
  return newest;
}

/** The ENDDATE and DEPDATE of the last run that ended without errors. */
async function lastSuccess(open: OpenTable): Promise<(number | undefined)[]> {
  const lacking = ['ERRORS', 'STATUS', 'ENDDATE', open.table.nameId].find((id) => !open.column(id));
  if (lacking && open.table.enabled(lacking)) {
    spoilRange(open.table.run, `${open.table.name} has no column ${lacking}`);
  }
  if (lacking) {
    return [];
  }
  const { layout, rows } = await open.latest(['ENDDATE', 'DEPDATE'], 1, { only: 'successes' });
  return rows.length > 0 ? layout.columns.map((found, at) => timeOf(found, rows[0][at])) : [];
}

export async function dateRangeOf(open: OpenTable): Promise<DateRange> {
  const { run } = open.table;
  const millis = (tag: string): number =>
    (Number(run.definition.node.get(`info/maxdate/${tag}`)) || 0) * 1000;
  const [lastEnd = EARLIEST_DATE, lastDependency = EARLIEST_DATE] = await lastSuccess(open);
  let from = lastEnd;
  let to = run.startedAt;
  let dependency: number | undefined;
  for (const source of dateSourcesOf(run)) {
    const newest = await newestIn(run, source);
    if (newest === undefined) {
      continue;
    }
    if (source.role === 'dependency') {
      dependency = Math.max(dependency ?? lastDependency, newest);
    } else {
      to = Math.trunc(newest + millis('offset'));
    }
  }
  if (dependency !== undefined && dependency > lastDependency) {
    from = EARLIEST_DATE;
  }
  if (millis('maxdiff') > 0 && from > EARLIEST_DATE) {
    to = Math.min(to, from + Math.trunc(millis('maxdiff')));
  }
  return { from, to, dependency: dependency ?? run.startedAt };
}
