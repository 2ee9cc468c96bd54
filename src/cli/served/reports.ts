/** Tells the server how the run goes. */
import type { StepRun } from '../../core/engine/step-run';
import { TransformationRun } from '../../core/engine/transformation-run';
import { messageOf } from '../../core/errors';
import type { JobRun } from '../../core/job/job-run';
import { limit, limitExceeded } from '../../core/limits';
import { maskSecrets } from '../../core/log/secrets';
import { Result } from '../../core/run/result';
import type { Run } from '../../core/run/run';
import { RunStatistics } from '../../core/run/statistics';
import { addEfforts, jobDiagram, transformationDiagram } from '../../inspect/graph/diagram';
import { effortsOf, masked } from '../../inspect/graph/of-run';
import { toSvg } from '../../inspect/graph/svg';
import type { Order, Report, StepStatus } from '../../server/protocol';
import { writeResult } from '../../server/result-xml';
import type { Hooks, Outcome } from '../tool';

const PROGRESS_MILLIS = 1000;
const MOST_ERRORS = 10;

export function report(message: Report): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, undefined, undefined, resolve));
}

function statusOf({ name, copy, counters, errors, startedAt, endedAt, run }: StepRun): StepStatus {
  const millis = startedAt ? (endedAt ?? Date.now()) - startedAt : 0;
  const rows = Math.max(counters.read, counters.written, counters.input, counters.output);
  const end = run.isStopped ? 'Stopped' : 'Finished';
  return {
    stepname: maskSecrets(name),
    copy,
    linesRead: counters.read,
    linesWritten: counters.written,
    linesInput: counters.input,
    linesOutput: counters.output,
    linesUpdated: counters.updated,
    linesRejected: counters.rejected,
    errors,
    statusDescription: endedAt ? end : 'Running',
    seconds: Math.round(millis / 100) / 10,
    speed: millis > 0 ? Math.round((rows * 1000) / millis) : '-',
    priority: '-',
    stopped: run.isStopped,
    paused: false,
  };
}

const stepsOf = (run: Run): StepStatus[] =>
  run instanceof TransformationRun ? run.steps.map(statusOf) : [];

function diagramOf(run: Run, statistics?: RunStatistics): string {
  const diagram =
    run instanceof TransformationRun
      ? transformationDiagram(run.definition, run)
      : jobDiagram((run as JobRun).definition);
  if (statistics) {
    addEfforts(diagram, effortsOf(run, statistics));
  }
  return toSvg(masked(diagram));
}

/** A run that has failed has an error, also where Kettle would count none. */
async function resultOf({ root, success }: Outcome, withRows: boolean): Promise<string> {
  const result = (await root?.execute())?.copy() ?? new Result();
  result.success = success;
  result.errors = success ? 0 : result.errors || 1;
  const xml = writeResult(result, withRows).toString();
  if (xml.length > limit('PAN_SERVER_BODY_BYTES')) {
    throw limitExceeded('PAN_SERVER_BODY_BYTES', 'the result has too many rows to hand back');
  }
  return xml;
}

export function reporting({ returnsRows = false }: Order): Hooks {
  const statistics = new RunStatistics();
  let timer: NodeJS.Timeout | undefined;
  return {
    onRun: (run) => void (run.definition.kind === 'job' && !run.parent && statistics.onRun(run)),
    onBuilt(run) {
      if (!run.parent) {
        void report({ steps: stepsOf(run), diagram: diagramOf(run) });
        timer = setInterval(() => void report({ steps: stepsOf(run) }), PROGRESS_MILLIS).unref();
      }
    },
    async after(outcome) {
      const { root, success } = outcome;
      clearInterval(timer);
      if (root) {
        await report({ steps: stepsOf(root), diagram: diagramOf(root, statistics) });
      }
      const result = await resultOf(outcome, returnsRows).catch(async (error: unknown) => {
        await report({ failed: messageOf(error) });
        throw error;
      });
      const errors =
        outcome.errors.length > 0 ? outcome.errors : ['it has ended with the answer false'];
      await report({
        ended: { errors: success ? [] : errors.slice(0, MOST_ERRORS).map(maskSecrets), result },
      });
    },
  };
}
