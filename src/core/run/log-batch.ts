import type { Run } from './run';

/** The number and the period of a run, as its log table has them. */
export interface LogBatch {
  id: number;
  /** The id that it got from the job above, or that a job hands down. */
  passedId: number;
  /** From the end of the last successful run to the start of this one. */
  from: number;
  to: number;
}

/** Kettle's beginning of time, which is 1900-01-01 00:00 in Central Europe. */
export const EARLIEST_DATE = -2_208_992_400_000;

/**
 * A run's batch. It holds Kettle's defaults until a log table fills it in, which must be before any
 * row moves.
 */
export function logBatchOf(run: Run): LogBatch {
  return run.shared('batch', () => {
    const isJob = run.definition.kind === 'job';
    const id = isJob ? -1 : 0;
    const above = run.parent && inheritsBatchId(run) ? logBatchOf(run.parent) : undefined;
    return {
      id,
      passedId: (isJob ? above?.id : above?.passedId) ?? id,
      from: EARLIEST_DATE,
      to: run.startDate,
    };
  });
}

export function inheritsBatchId({ parent }: Run): boolean {
  return parent?.definition.kind === 'job' && parent.definition.node.isYes('pass_batchid');
}

/** A fault of a log table does harm only where a step goes by the date range. */
export interface RangeWatch {
  isUsed: boolean;
  /** Trips a guard, once it is known that the range or the next run's will be wrong. */
  object?: () => void;
}

export function rangeWatchOf(run: Run): RangeWatch {
  return run.shared('range watch', () => ({ isUsed: false }));
}

/** As `logBatchOf`, for a step that goes by the date range. */
export function useDateRange(run: Run): LogBatch {
  const watch = rangeWatchOf(run);
  if (!watch.isUsed) {
    watch.object?.();
    watch.isUsed = true;
  }
  return logBatchOf(run);
}
