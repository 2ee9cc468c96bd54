import { TransformationRun } from '../../core/engine/transformation-run';
import { isRefusal } from '../../core/errors';
import { JobRun } from '../../core/job/job-run';
import { restoreResult, saveResult } from '../../core/run/saved-result';
import { RunStatistics } from '../../core/run/statistics';
import { unpackDefinition } from '../definitions';
import type { CallRequest, CallOutcome } from '../protocol';
import { CallerContext, type Workplace } from './caller-context';

/** Runs a transformation or job for an entry of the caller's. */
export async function runCall(request: CallRequest, place: Workplace): Promise<CallOutcome> {
  const callerContext = new CallerContext(request, place);
  const definition = unpackDefinition(request.definition);
  const { entryNr, log } = request.previous;
  const previous = Object.assign(restoreResult(request.previous), { entryNr, log: { text: log } });
  const { onRun, parts } = new RunStatistics();
  const options = {
    ...callerContext.options,
    session: { ...callerContext.options.session, onRun },
    previous,
  };
  options.log.listen((record) => place.peer.tell('log', record));
  const run =
    definition.kind === 'job'
      ? new JobRun(definition, options)
      : new TransformationRun(definition, options);
  const { result, traces } = await callerContext.execute(run);
  const keepsRows =
    run instanceof TransformationRun ? !run.resultRows : result.rows === previous.rows;
  if (keepsRows) {
    result.rows = [];
  }
  const failures = run.failures.map(({ message, file, place, error }) => ({
    message,
    file,
    place,
    isRefusal: isRefusal(error),
  }));
  return {
    result: saveResult(result),
    keepsRows,
    parts,
    variables: [...run.variables],
    failures,
    traces,
  };
}
