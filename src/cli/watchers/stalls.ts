import { spillTraffic } from '../../core/engine/spill';
import { TransformationRun } from '../../core/engine/transformation-run';
import { limit } from '../../core/limits';
import type { Run } from '../../core/run/run';
import { describeWaits, runsUnderWay } from './under-way';

interface Standing {
  readonly rows: number;
  readonly since: number;
  /** Doubles with each report. */
  patience: number;
}

function rowsMoved(run: Run): number {
  const steps = runsUnderWay(run).flatMap((one) =>
    one instanceof TransformationRun ? one.steps : [],
  );
  return steps.reduce(
    (sum, { counters: c }) => sum + c.input + c.output + c.read + c.written + c.updated,
    spillTraffic.reads,
  );
}

/**
 * Gives a function to call now and then. It tells who waits for what in a transformation where no
 * row moves.
 */
export function stallReporter(root: Run): () => void {
  const standings = new WeakMap<Run, Standing>();
  return () => {
    for (const run of runsUnderWay(root).filter((one) => one instanceof TransformationRun)) {
      const rows = rowsMoved(run);
      const standing = standings.get(run);
      if (standing?.rows !== rows) {
        standings.set(run, { rows, since: Date.now(), patience: limit('PAN_STALL_SECONDS') });
      } else if (Date.now() - standing.since >= standing.patience * 1000) {
        run.log.warn(
          [`no row has moved for ${standing.patience} s`, ...describeWaits(run)].join('\n  '),
        );
        standing.patience *= 2;
      }
    }
  };
}
