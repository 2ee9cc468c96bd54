import { KettleError, several } from '../../core/errors';
import { writeOut } from '../../core/log/console';
import { Variables } from '../../core/variables/variables';
import { Taps } from '../../verify/tap';
import { toJson } from '../display';
import { EXIT, ExitError } from '../exit-codes';
import { surveyOptions } from '../sources';
import type { Hooks, WatchContext } from '../tool';

/** A tap that fails during the run does not end it, as a load may be half committed by then. */
export default async function tap(context: WatchContext): Promise<Hooks> {
  const { line, log } = context;
  const definition = await context.load();
  let taps: Taps;
  try {
    if (line.has('cluster')) {
      throw new KettleError('-tap cannot see the steps that -cluster sends elsewhere');
    }
    const files = [...line.pairs('tap')].map(
      ([step, file]) => [step, new Variables().expand(file)] as const,
    );
    taps = new Taps(files, line.values('where'));
    await taps.open(definition, surveyOptions(context, definition));
  } catch (error) {
    throw ExitError.from(error, EXIT.notLoaded);
  }
  return {
    onBuilt: taps.onBuilt,
    amend(outcome) {
      const errors: string[] = [];
      for (const result of taps.close()) {
        const { step, file, rows, problem } = result;
        if (line.isOn('json')) {
          writeOut(toJson(result));
        }
        if (problem) {
          errors.push(`the tap on "${step}" is incomplete: ${problem}`);
        } else {
          log.basic(`${several(rows, 'row')} of "${step}" saved in ${file}`);
        }
      }
      errors.forEach((message) => log.error(message));
      return outcome.success && errors.length > 0
        ? { ...outcome, success: false, exitCode: EXIT.notCompared, errors }
        : outcome;
    },
  };
}
