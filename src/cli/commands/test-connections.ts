import { type Asker, connectionNames, findConnection } from '../../database';
import { reasonOf } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import { openToRead, serverOf } from '../../inspect/databases';
import { connectionsNamedIn } from '../../inspect/variable-uses';
import { askerOf, requireConnections, surveysFrom } from '../connections';
import { printRecords } from '../display';
import { EXIT } from '../exit-codes';
import type { CommandContext } from '../tool';

interface Trial {
  connection: string;
  status: 'ok' | 'failed';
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
  printRecords(line, trials, '');
  return trials.every(({ status }) => status === 'ok') ? EXIT.success : EXIT.failed;
}
