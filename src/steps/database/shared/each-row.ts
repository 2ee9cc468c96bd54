import { type Batches, type Body, streamRows } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import type { Layout } from '../../../core/values/layout';
import type { Row } from '../../../core/values/value';
import type { Database } from '../../../database/database';
import { RowWriter } from './row-writer';

interface Rules {
  /** 0 leaves each statement to commit by itself. */
  readonly commitSize?: number;
  /** Stands in for the input. */
  readonly rows?: Row[];
}

/** Rows that were done for longer than this do not wait for the rest of their batch. */
const SLOW_MILLIS = 50;

/**
 * A body that asks the database something for each row, and gives the row to pass on.
 * A refusal is that row's fault, but a lost connection fails the step.
 */
export function eachRowWith(
  layout: Layout,
  { step, opened }: { step: Step; opened: () => Database },
  start: (database: Database) => (row: Row) => Promise<Row>,
  { commitSize = 0, rows }: Rules = {},
): Body {
  return streamRows(layout, async function* (batches: Batches) {
    let handle: ((row: Row) => Promise<Row>) | undefined;
    let outcome: Row = [];
    const passed: Row[] = [];
    const writer = new RowWriter(step, opened(), {
      plan: ([row]) => [{ row, writes: true }],
      async apply([{ row }]) {
        outcome = await (handle as (row: Row) => Promise<Row>)(row);
      },
      done: () => passed.push(outcome),
      together: () => false,
      retries: () => false,
      undoable: false,
      tolerant: step.hasErrorHop,
      commitSize,
    });
    for await (const batch of rows ? [rows] : batches) {
      handle ??= start(opened());
      let sentAt = Date.now();
      for (const row of batch) {
        await writer.write([row]);
        if (Date.now() - sentAt < SLOW_MILLIS) {
          continue;
        }
        yield passed.splice(0);
        sentAt = Date.now();
      }
      yield passed.splice(0);
    }
  });
}
