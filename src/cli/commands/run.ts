import { TransformationRun } from '../../core/engine/transformation-run';
import { DefinitionError, UnsupportedError } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import type { Run } from '../../core/run/run';
import { formatDate } from '../../core/values/date-format';
import { Execution, type RunResult } from '../../library/execution';
import { EXIT } from '../exit-codes';
import type { CommandContext } from '../tool';

const SIGNAL_CODES = { SIGINT: 130, SIGTERM: 143 } as const;

function logTimes(log: Logger, { startedAt, endedAt }: RunResult): void {
  const [start, stop] = [startedAt, endedAt].map((time) => formatDate(time, 'yyyy/MM/dd HH:mm:ss.SSS'));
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
function logStepTotals(run: TransformationRun, seconds: number): void {
  for (const { name, copy, counters } of run.steps) {
    const lines = Math.max(counters.read, counters.written);
    run.log.basic(
      `Step ${name}.${copy} ended successfully, processed ${lines} lines. ( ${seconds ? Math.floor(lines / seconds) : '-'} lines/s)`,
    );
  }
}

function logMetrics(run: Run): void {
  if (!(run instanceof TransformationRun)) return;
  run.onClose(() => {
    for (const { log, startedAt = 0, endedAt = 0 } of run.steps)
      if (startedAt) log.minimal(`Ran for ${endedAt - startedAt} ms`);
  });
}

export default async function run({ tool, line, log, session, load }: CommandContext): Promise<number> {
  log.minimal('Start of run.');
  const definition = await load();
  const given = line.pairs('param');
  for (const name of given.keys()) {
    if (!definition.parameters.some((declared) => declared.name === name))
      log.warn(`-param:${name} is dropped: ${definition.origin.label} does not declare it`);
  }
  const options = { parameters: Object.fromEntries(given), arguments: line.positionals };
  const execution = new Execution(
    definition,
    options,
    { ...session, onRun: line.isOn('metrics') ? logMetrics : undefined },
    log,
  );
  let signalled: number | undefined;
  for (const [signal, code] of Object.entries(SIGNAL_CODES)) {
    process.once(signal, () => {
      signalled = code;
      log.error(`stopped by ${signal}`);
      execution.abort();
    });
  }
  const result = await execution.run();
  logTimes(log, result);
  if (signalled) return signalled;
  if (result.success) {
    if (execution.root instanceof TransformationRun)
      logStepTotals(execution.root, Math.floor((result.endedAt - result.startedAt) / 1000));
    return EXIT.success;
  }
  const refusals = result.started ? [] : execution.root.failures.map(({ error }) => error);
  if (refusals.some((error) => error instanceof UnsupportedError)) return EXIT.unsupported;
  return refusals.some((error) => error instanceof DefinitionError)
    ? EXIT.notLoaded
    : tool.failureCode(result, execution);
}
