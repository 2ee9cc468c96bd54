/** The lines that Kettle ends a run with. Scripts look for them. */
import type { TransformationRun } from '../core/engine/transformation-run';
import type { Logger } from '../core/log/logger';
import { formatDate } from '../core/values/date-format';
import type { RunResult } from '../library/execution';

export function logTimes(log: Logger, { startedAt, endedAt }: RunResult): void {
  const [start, stop] = [startedAt, endedAt].map((time) =>
    formatDate(time, 'yyyy/MM/dd HH:mm:ss.SSS'),
  );
  const total = Math.floor((endedAt - startedAt) / 1000);
  const units = [
    `${Math.floor(total / 86_400)} days`,
    `${Math.floor(total / 3600) % 24} hours`,
    `${Math.floor(total / 60) % 60} minutes`,
  ];
  const shown = units.slice(total > 86_400 ? 0 : total > 3600 ? 1 : 2).join(', ');
  log.minimal('Finished!');
  log.minimal(`Start=${start}, Stop=${stop}`);
  log.minimal(
    `Processing ended after ${total <= 60 ? `${total} seconds` : `${shown} and ${total % 60} seconds (${total} seconds total)`}.`,
  );
}

/** Pan's closing line for each step. */
export function logStepTotals(run: TransformationRun, seconds: number): void {
  for (const { name, copy, counters } of run.steps) {
    const lines = Math.max(counters.read, counters.written);
    run.log.basic(
      `Step ${name}.${copy} ended successfully, processed ${lines} lines. ( ${seconds ? Math.floor(lines / seconds) : '-'} lines/s)`,
    );
  }
}
