/** The lines that Kettle ends a run with. Scripts look for them. */
import type { TransformationRun } from '../core/engine/transformation-run';
import type { Logger } from '../core/log/logger';
import { formatDate } from '../core/values/date-format';
import { DATE_MASK } from '../core/values/standard-masks';
import type { RunResult } from '../library/execution';

function durationText(total: number): string {
  if (total <= 60) {
    return `${total} seconds`;
  }
  const units = [`${Math.floor(total / 60) % 60} minutes`];
  if (total > 3600) {
    units.unshift(`${Math.floor(total / 3600) % 24} hours`);
  }
  if (total > 86_400) {
    units.unshift(`${Math.floor(total / 86_400)} days`);
  }
  return `${units.join(', ')} and ${total % 60} seconds (${total} seconds total)`;
}

export function logTimes(log: Logger, { startedAt, endedAt }: RunResult): void {
  log.minimal('Finished!');
  log.minimal(`Start=${formatDate(startedAt, DATE_MASK)}, Stop=${formatDate(endedAt, DATE_MASK)}`);
  log.minimal(`Processing ended after ${durationText(Math.floor((endedAt - startedAt) / 1000))}.`);
}

/** Pan's closing line for each step. */
export function logStepTotals(run: TransformationRun, seconds: number): void {
  for (const { name, copy, counters } of run.steps) {
    const lines = Math.max(counters.read, counters.written);
    const speed = seconds ? Math.floor(lines / seconds) : '-';
    run.log.basic(
      `Step ${name}.${copy} ended successfully, processed ${lines} lines. ( ${speed} lines/s)`,
    );
  }
}
