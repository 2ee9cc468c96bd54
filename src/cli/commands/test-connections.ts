import { type Asker, findConnection } from '../../database';
import { reasonOf } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import { openToRead, serverOf } from '../../inspect/databases';
import { askerOf, requireConnections } from '../connections';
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

export default async function testConnections(context: CommandContext): Promise<number> {
  const { line, log } = context;
  const asker = await askerOf(context);
  const named = line.value('testconn') || line.value('db');
  const trials: Trial[] = [];
  for (const name of named ? [named] : await requireConnections(asker)) {
    trials.push(await tryConnection(asker, name, log));
  }
  printRecords(line, trials, '');
  return trials.every(({ status }) => status === 'ok') ? EXIT.success : EXIT.failed;
}
