import { TransformationRun } from '../../core/engine/transformation-run';
import { JobRun } from '../../core/job/job-run';
import { restoreResult, saveResult } from '../../core/run/saved-result';
import { Tally } from '../../core/run/tally';
import { unpackDefinition } from '../definitions';
import type { CallOrder, CallOutcome } from '../protocol';
import { Surroundings, type Workplace } from './surroundings';

/** Runs a transformation or job for an entry of the caller's. */
export async function runCall(order: CallOrder, place: Workplace): Promise<CallOutcome> {
  const surroundings = new Surroundings(order, place);
  const definition = unpackDefinition(order.definition);
  const { entryNr, log } = order.previous;
  const previous = Object.assign(restoreResult(order.previous), { entryNr, log: { text: log } });
  const { onRun, parts } = new Tally();
  const options = { ...surroundings.options, session: { ...surroundings.options.session, onRun }, previous };
  options.log.listen((record) => place.link.tell('log', record));
  const run = definition.kind === 'job' ? new JobRun(definition, options) : new TransformationRun(definition, options);
  const { result, traces } = await surroundings.execute(run);
  const keepsRows = run instanceof TransformationRun ? !run.resultRows : result.rows === previous.rows;
  if (keepsRows) result.rows = [];
  const failures = run.failures.map(({ message, place }) => ({ message, place }));
  return { result: saveResult(result), keepsRows, parts, variables: [...run.variables], failures, traces };
}
