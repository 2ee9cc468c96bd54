import { batchGauge } from '../core/engine/batch-gauge';
import type { Feed } from '../core/engine/ports';
import type { TransformationRun } from '../core/engine/transformation-run';
import type { Row } from '../core/values/value';
import { type FedRecord, recordReader } from './records';

export interface RowFeed {
  /** Starts the run if that has not happened, and waits while the step has no room. */
  send(records: readonly FedRecord[]): Promise<void>;
  end(): Promise<void>;
}

/** Gathers records into batches. A batch goes when it is full, or when the sender pauses. */
export function recordFeed(
  feed: Feed,
  { session, signal }: TransformationRun,
  start: () => void,
): RowFeed {
  const toRow = recordReader(feed.layout);
  const isFull = batchGauge(session.settings.batchSize ?? 1000);
  let pending: Row[] = [];
  let timer: NodeJS.Immediate | undefined;
  let sending = Promise.resolve();
  let starting: NodeJS.Immediate | undefined;
  const flush = (): void => {
    // Until it pauses, the sender may still ask for other rows and feeds.
    starting ??= setImmediate(start);
    clearImmediate(timer);
    timer = undefined;
    sending = feed.send(pending);
    pending = [];
    // If the run has stopped, the next `send` says so.
    sending.catch(() => undefined);
  };
  return {
    async send(records) {
      signal.throwIfAborted();
      for (const row of records.map(toRow)) {
        pending.push(row);
        if (isFull(pending)) {
          flush();
        }
      }
      timer ??= setImmediate(flush);
      await sending;
    },
    end() {
      flush();
      return feed.end();
    },
  };
}
