import { TransformationRun } from '../../core/engine/transformation-run';
import { DefinitionError, messageOf, UnsupportedError } from '../../core/errors';
import { allowHint } from '../../core/guards/allowances';
import { NOWHERE } from '../../core/guards/kinds';
import type { Run } from '../../core/run/run';
import { Execution, type RunResult } from '../../library/execution';
import { logAllowed } from '../allowed-report';
import { logStepTotals, logTimes } from '../closing-lines';
import { EXIT, exitCodeOf } from '../exit-codes';
import { parametersFor } from '../parameters';
import { keepPipeClean } from '../pipe';
import { Stopper } from '../stopper';
import type { CommandContext, Hooks, Outcome, RunRequest, Tool } from '../tool';

/** A shorter run does not even load the monitor. */
const MONITOR_AFTER_MILLIS = 250;

function failureCode(tool: Tool, result: RunResult, execution: Execution): number {
  const refusals = result.started ? [] : execution.root.failures.map(({ error }) => error);
  if (refusals.some((error) => error instanceof UnsupportedError)) {
    return EXIT.unsupported;
  }
  return refusals.some((error) => error instanceof DefinitionError)
    ? EXIT.notLoaded
    : tool.failureCode(result, execution);
}

async function execute(
  context: CommandContext,
  stopper: Stopper,
  hooks: readonly Hooks[],
): Promise<Outcome> {
  const { tool, line, log, session } = context;
  const definition = await context.load();
  const given = { parameters: parametersFor(definition, line), arguments: line.positionals };
  const request = hooks.reduce<RunRequest>(
    (before, hook) => hook.request?.(before) ?? before,
    given,
  );
  const options = { ...request, signal: stopper.signal };
  const onRun = (run: Run): void => hooks.forEach((hook) => hook.onRun?.(run));
  const extended = hooks.reduce((before, hook) => ({ ...before, ...hook.session }), session);
  const onBuilt = async (run: Run): Promise<void> => {
    await extended.onBuilt?.(run);
    hooks.forEach((hook) => hook.onBuilt?.(run));
  };
  const execution = new Execution(definition, options, { ...extended, onRun, onBuilt }, log);
  const { root } = execution;
  let monitoring: Promise<() => void> | undefined;
  const timer = setTimeout(() => {
    stopper.watchdog.start();
    monitoring = import('../watchers/monitor').then(({ monitor }) =>
      monitor(root, line, stopper.request),
    );
  }, MONITOR_AFTER_MILLIS);
  const result = await execution.run();
  clearTimeout(timer);
  (await monitoring)?.();
  logTimes(log, result);
  const { stop } = stopper;
  if (stop) {
    return {
      root,
      success: false,
      exitCode: stop.exitCode,
      errors: [...result.errors, stop.reason],
    };
  }
  if (result.success && root instanceof TransformationRun) {
    logStepTotals(root, Math.floor((result.endedAt - result.startedAt) / 1000));
  }
  const { success, errors } = result;
  return {
    root,
    success,
    errors,
    exitCode: success ? EXIT.success : failureCode(tool, result, execution),
  };
}

export default async function run(context: CommandContext, ...hooks: Hooks[]): Promise<number> {
  const { tool, line, log } = context;
  const stopper = new Stopper(log);

  const failed = (error: unknown): Outcome => {
    const message = messageOf(error) + allowHint(error, NOWHERE);
    log.error(message);
    return { success: false, exitCode: exitCodeOf(error), errors: [message] };
  };
  let outcome: Outcome;
  if (tool.kind === 'transformation' && line.has('file')) {
    await keepPipeClean(context);
  }
  log.minimal('Start of run.');
  try {
    for (const option of tool.options) {
      const watcher = line.asksFor(option) ? await option.watcher?.() : undefined;
      if (watcher) {
        hooks.push(await watcher.default({ ...context, stop: stopper.request, stopper }));
      }
    }
    do {
      outcome = await execute(context, stopper, hooks);
    } while (outcome.success && hooks.some((hook) => hook.again?.()));
  } catch (error) {
    outcome = failed(error);
  }
  logAllowed(context.session.allowances, log);
  let { exitCode } = outcome;
  for (const hook of hooks.reverse()) {
    try {
      outcome = hook.amend?.(outcome) ?? outcome;
      exitCode ||= outcome.exitCode;
      await hook.after?.(outcome);
    } catch (error) {
      const own = failed(error).exitCode;
      exitCode ||= own;
    }
  }
  return exitCode;
}
