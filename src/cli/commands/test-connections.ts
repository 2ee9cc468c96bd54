import { type Asker, connectionNames, findConnection } from '../../database';
import { reasonOf } from '../../core/errors';
import { writeOut } from '../../core/log/console';
import type { Logger } from '../../core/log/logger';
import { openToRead, serverOf } from '../../inspect/databases';
import { connectionsNamedIn } from '../../inspect/variable-uses';
import { askerOf, requireConnections, surveysFrom } from '../connections';
import { printRecords, toJson } from '../display';
import { EXIT } from '../exit-codes';
import type { RoundTrip } from '../round-trip';
import { Stopper } from '../stopper';
import type { CommandContext } from '../tool';

interface Trial {
  connection: string;
  status: 'ok' | 'failed' | 'differs';
  address: string | null;
  server: string | null;
  millis: number | null;
  error: string | null;
}

async function tryConnection(asker: Asker, name: string, log: Logger): Promise<Trial> {
  const trial: Trial = {
    connection: name,
    status: 'failed',
    address: null,
    server: null,
    millis: null,
    error: null,
  };
  try {
    const connection = await findConnection(asker, name);
    trial.address = connection.place;
    const start = Date.now();
    const database = await openToRead(connection, log);
    const server = await serverOf(database).finally(() => database.close());
    return { ...trial, status: 'ok', server, millis: Date.now() - start };
  } catch (error) {
    return { ...trial, error: reasonOf(error) };
  }
}

/** By name, the connections that a job's transformations and jobs use, each with who sees it. */
async function calledConnections(
  { run }: Asker,
  context: CommandContext,
): Promise<Map<string, Asker>> {
  const found = new Map<string, Asker>();
  const { definition } = run;
  for (const surveyed of definition.kind === 'job' ? await surveysFrom(definition, context) : []) {
    for (const name of connectionsNamedIn(surveyed).filter((one) => one && !found.has(one))) {
      found.set(name, { run: surveyed.run, variables: surveyed.run.variables });
    }
  }
  return found;
}

async function tryRoundTrip(asker: Asker, trial: Trial, context: CommandContext): Promise<number> {
  const { line, log } = context;
  const { roundTrip } = await import('../round-trip');
  const stopper = new Stopper(log);
  let result: Trial & RoundTrip = { ...trial, values: 0, differences: [] };
  try {
    if (trial.status === 'ok') {
      const connection = await findConnection(asker, trial.connection);
      const found = await roundTrip(connection, log, stopper.signal);
      result = { ...trial, ...found, status: found.differences.length > 0 ? 'differs' : 'ok' };
    }
  } catch (error) {
    result = { ...result, status: 'failed', error: reasonOf(error) };
  }
  const { differences } = result;
  if (line.isOn('json')) {
    writeOut(toJson(result));
  } else {
    printRecords(line, [{ ...result, differences: differences.length }], '');
    if (differences.length > 0) {
      writeOut('\n');
      printRecords(line, differences, '');
    }
  }
  return stopper.stop?.exitCode ?? (result.status === 'ok' ? EXIT.success : EXIT.failed);
}

export default async function testConnections(context: CommandContext): Promise<number> {
  const { line, log } = context;
  const asker = await askerOf(context);
  const named = line.value('testconn') || line.value('db');
  const trials: Trial[] = [];
  const own = await connectionNames(asker);
  const called = await calledConnections(asker, context);
  for (const name of own) {
    called.delete(name);
  }
  const all = called.size > 0 ? [...own, ...called.keys()] : undefined;
  for (const name of named ? [named] : (all ?? (await requireConnections(asker)))) {
    trials.push(await tryConnection(called.get(name) ?? asker, name, log));
  }
  if (named && line.isOn('roundtrip')) {
    return tryRoundTrip(called.get(named) ?? asker, trials[0], context);
  }
  printRecords(line, trials, '');
  return trials.every(({ status }) => status === 'ok') ? EXIT.success : EXIT.failed;
}
