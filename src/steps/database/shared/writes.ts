/** Sends a mix of inserts, updates and deletes with few statements, or few round trips. */
import type { Key } from '../../../core/values/compare';
import type { Row } from '../../../core/values/value';
import type { Database } from '../../../database/database';
import type { Bound, Outcome } from '../../../database/driver';
import { failedAfter, rowsBefore } from '../../../database/progress';
import { SAVEPOINT } from '../../../database/standard';
import { type Operation, runsOf } from './table';

export interface Write {
  readonly operation: Operation;
  readonly row: Row;
}

/** For fewer rows, a statement for all of them costs more than one for each. */
const SMALLEST_SET = 4;

const bare = (sql: string): Bound => ({ statement: { sql, parameters: [] }, values: [] });
const SET_SAVEPOINT = bare(SAVEPOINT.set);
const RELEASE_SAVEPOINT = bare(SAVEPOINT.release);

const rowsOf = (writes: readonly Write[]): Row[] => writes.map(({ row }) => row);

/** The stretches of writes that have the same operation. */
function inRuns<W extends Write>(writes: readonly W[]): W[][] {
  return Array.from(
    runsOf(writes, ({ operation }) => operation),
    ([, run]) => run,
  );
}

/** Groups that keep the order: the stretches of inserts, and each other write by itself. */
export function inGivenOrder(writes: readonly Write[], insert: Operation): Write[][] {
  return inRuns(writes).flatMap((run) =>
    run[0].operation === insert ? [run] : run.map((write) => [write]),
  );
}

/**
 * Groups of one operation each, in which no key comes twice. The writes for one key keep their
 * order, and none is left out, since the table may refuse any. `operations` has their usual order.
 */
export function inRounds<W extends Write>(
  writes: readonly W[],
  operations: readonly Operation[],
  keyOf: (write: W) => Key,
): W[][] {
  const groups: W[][] = [];
  const lastGroup = new Map<Key, number>();
  for (const write of writes) {
    const key = keyOf(write);
    const earliest = (lastGroup.get(key) ?? -1) + 1;
    const turn = operations.indexOf(write.operation);
    const at = turn + operations.length * Math.ceil((earliest - turn) / operations.length);
    (groups[at] ??= []).push(write);
    lastGroup.set(key, at);
  }
  return groups.filter(Boolean);
}

/** A statement for each write, up to the first failure, whose place `rowsBefore` tells. */
export async function sendInOrder(
  database: Database,
  writes: readonly Write[],
): Promise<Outcome[]> {
  if (database.pipelines && writes.length > 1) {
    return database.runAll(writes.map(({ operation, row }) => operation.bind(row)));
  }
  const outcomes: Outcome[] = [];
  for (const run of inRuns(writes)) {
    const [{ operation, row }] = run;
    try {
      const done = run.length > 1 ? await operation.each(rowsOf(run)) : [await operation.one(row)];
      done.forEach((outcome) => outcomes.push(outcome));
    } catch (error) {
      const before = run.length > 1 ? rowsBefore(error) : 0;
      throw failedAfter(before === undefined ? undefined : outcomes.length + before, error);
    }
  }
  return outcomes;
}

/**
 * As `sendInOrder`, within a transaction of a database that pipelines. The writes before one that
 * fails are kept, and the transaction goes on. If `rowsBefore` tells nothing, none was sent.
 */
export function sendStepwise(database: Database, writes: readonly Write[]): Promise<unknown> {
  const calls = writes.map(({ operation, row }) => operation.bind(row));
  if (!database.dialect.failureSpoilsTransaction) {
    return database.runAll(calls);
  }
  const guarded = calls.flatMap((call) => [SET_SAVEPOINT, call, RELEASE_SAVEPOINT]);
  return database.use((driver) =>
    database.runAll(guarded).catch((error: unknown) => {
      const before = rowsBefore(error);
      if (before === undefined) {
        throw error;
      }
      driver.defer?.(SAVEPOINT.undo);
      driver.defer?.(SAVEPOINT.release);
      throw failedAfter(Math.floor(before / 3), error);
    }),
  );
}

/**
 * Sends groups of one operation each in turn, in one statement where the table has one for that.
 * After a failure it is not known how far it came.
 */
export async function sendInSets(
  database: Database,
  groups: readonly (readonly Write[])[],
): Promise<void> {
  const singles: Write[] = [];
  for (const group of groups) {
    const many = group.length >= SMALLEST_SET && group[0].operation.many;
    if (!many) {
      group.forEach((write) => singles.push(write));
      continue;
    }
    await sendInOrder(database, singles.splice(0));
    await many(rowsOf(group));
  }
  await sendInOrder(database, singles);
}
