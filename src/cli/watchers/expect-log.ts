import { KettleError, several } from '../../core/errors';
import { resolveFile } from '../../core/files/resolve';
import { writeOut } from '../../core/log/console';
import { Variables } from '../../core/variables/variables';
import { ExpectedLog } from '../../verify/expect-log';
import { toJson } from '../display';
import { EXIT, ExitError } from '../exit-codes';
import type { Hooks, WatchContext } from '../tool';

async function read({ line }: WatchContext): Promise<ExpectedLog> {
  if (line.has('cluster')) {
    throw new KettleError('-expectlog cannot see the steps that -cluster sends elsewhere');
  }
  return ExpectedLog.read(resolveFile(new Variables().expand(line.value('expectlog'))));
}

/** A log that cannot be used ends the call before the run. A failed run keeps its exit code. */
export default async function expectLog(context: WatchContext): Promise<Hooks> {
  const { line, log } = context;
  const expected = await read(context).catch((error: unknown) => {
    throw ExitError.from(error, EXIT.notCompared);
  });
  return {
    onRun: expected.onRun,
    amend(outcome) {
      if (!outcome.success) {
        return outcome;
      }
      const report = expected.report();
      const [first, ...later] = report.parts.filter(({ status }) => status === 'different');
      if (line.isOn('json')) {
        writeOut(toJson(report));
      }
      if (!first) {
        log.report(
          `The counters of ${several(report.parts.length, 'step')} equal those in ${report.name}`,
        );
        return outcome;
      }
      const message =
        `the run has succeeded, but its counters differ from those in ${report.name}, ` +
        `first in the step "${first.name}": ${first.reason}` +
        (later.length > 0 ? `; and in ${several(later.length, 'more step')}` : '');
      log.error(message);
      return { ...outcome, success: false, exitCode: EXIT.countersDiffer, errors: [message] };
    },
  };
}
