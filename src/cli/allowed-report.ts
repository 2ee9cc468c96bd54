import { count, several } from '../core/errors';
import { type Allowances, allowOption } from '../core/guards/allowances';
import type { Logger } from '../core/log/logger';
import { printable, tableLines } from './display';

const OUTCOMES = { fails: 'would fail', differs: 'would differ' };

/**
 * Tells where Kettle's way was taken. For -allow=all that is a table, with the lines that keep it
 * so.
 */
export function logAllowed({ uses, allowsAll }: Allowances, log: Logger): void {
  if (!allowsAll) {
    for (const use of uses) {
      log.basic(`${allowOption(use.kind, use)} was used ${several(use.count, 'time')}`);
    }
    return;
  }
  if (uses.length === 0) {
    return log.basic('No guard would have failed or changed this run, so it needs no -allow');
  }
  const rows = uses.map(({ kind, file, step, outcome, message, count: times }) =>
    [kind, file, step, count(times), OUTCOMES[outcome], message].map(printable),
  );
  const options = new Set(uses.map((use) => allowOption(use.kind, use)));
  log.report(
    [
      'Without -allow=all:',
      ...tableLines(
        [['kind', 'file', 'step', 'times', 'the run', 'because'], ...rows],
        (at) => at === 3,
      ),
      "These keep Kettle's way in just those places:",
      ...[...options].map((option) => `  ${option}`),
    ].join('\n'),
  );
}
