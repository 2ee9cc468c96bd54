import type { Channel } from '../core/engine/channel';
import type { TransformationRun } from '../core/engine/transformation-run';
import { Counters } from '../core/run/result';
import { toInt } from '../core/values/java-text';
import type { LogRow } from './open-table';
import { type Collector, countsOf } from './rows';

/** With more snapshots than these in memory, they are written although no interval has passed. */
const MOST_PENDING = 10_000;

const rowsIn = (channels: readonly Channel[]): number =>
  channels.reduce((sum, { size }) => sum + size, 0);

/**
 * Snapshots of what each step has done since the one before. None unless the transformation asks
 * for them.
 */
export function performanceRows(run: TransformationRun, flush: () => void): Collector | undefined {
  const { definition, variables, steps } = run;
  if (!definition.node.isYes('info/capture_step_performance')) {
    return undefined;
  }
  const delay = toInt(definition.node.get('info/step_performance_capturing_delay'), 1000);
  const kept = toInt(
    variables.expand(definition.node.get('info/step_performance_capturing_size_limit')) ||
      variables.get('KETTLE_STEP_PERFORMANCE_SNAPSHOT_LIMIT'),
    0,
  );
  const before = steps.map(() => countsOf(new Counters(), 0));
  let pending: LogRow[] = [];
  let sequence: number = 0;
  const capture = (): void => {
    sequence++;
    steps.forEach((step, at) => {
      const totals = countsOf(step.counters, step.errors);
      const gains = Object.entries(totals).map(([id, total]) => [
        id,
        Number(total) - Number(before[at][id]),
      ]);
      before[at] = totals;
      pending.push({
        ...(Object.fromEntries(gains) as LogRow),
        SEQ_NR: sequence,
        LOGDATE: Date.now(),
        STEPNAME: step.name,
        STEP_COPY: step.copy,
        INPUT_BUFFER_ROWS: rowsIn(step.input.channels),
        OUTPUT_BUFFER_ROWS: rowsIn(step.output.channels),
      });
    });
    if (kept > 0) {
      pending = pending.slice(-kept * steps.length);
    } else if (pending.length > MOST_PENDING) {
      flush();
    }
  };
  const timer = setInterval(capture, delay > 0 ? delay : 1000);
  run.onClose(() => clearInterval(timer));
  return (isLast) => {
    if (isLast) {
      capture();
    }
    return pending.splice(0);
  };
}
