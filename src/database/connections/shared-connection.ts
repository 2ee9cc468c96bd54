import { codeOf, type ErrorDetails, KettleError, messageOf } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import { endsWithin } from '../../core/run/time-limit';
import type { DriverConnection } from '../driver';
import type { Connection } from '../dialect';

/**
 * What a database refused. A `fatal` one took the session or the transaction with it, so no error
 * hop can take it.
 */
export class DatabaseError extends KettleError {
  constructor(
    message: string,
    readonly fatal: boolean,
    details: ErrorDetails,
  ) {
    super(message, details);
  }
}

export function cannotOpen(
  { name, place }: Connection,
  reason: string,
  cause?: unknown,
): DatabaseError {
  const message = `the connection "${name}" (${place}) cannot be opened: ${reason}`;
  return new DatabaseError(message, true, { connection: name, reason, cause });
}

const CLOSE_MILLIS = 5000;

const MOST_ATTEMPTS = 10;
const BUSY_MILLIS = 200;

/** The drivers' time-outs count the time in which our own thread was busy, and so read no answer. */
async function openPatiently(connection: Connection, log: Logger): Promise<DriverConnection> {
  for (let attempt = 1; ; attempt++) {
    const before = performance.eventLoopUtilization();
    try {
      return await connection.dialect.open(connection, log);
    } catch (error) {
      const { active, utilization } = performance.eventLoopUtilization(before);
      const wasBusy = active > BUSY_MILLIS && utilization > 0.5;
      const hasTimedOut = /time(d )?out/i.test(`${codeOf(error)} ${messageOf(error)}`);
      if (!wasBusy || !hasTimedOut || attempt === MOST_ATTEMPTS) {
        throw error;
      }
    }
  }
}

/** An open session, and the state that all who share it must agree on. */
export class SharedConnection {
  inTransaction = false;
  /** Why it can no longer be used. */
  broken: DatabaseError | undefined;
  private queue: Promise<void> = Promise.resolve();

  private constructor(
    readonly connection: Connection,
    readonly driver: DriverConnection,
  ) {}

  static async open(connection: Connection, log: Logger): Promise<SharedConnection> {
    try {
      const shared = new SharedConnection(connection, await openPatiently(connection, log));
      log.detailed(`Connected to "${connection.name}" (${connection.place})`);
      return shared;
    } catch (error) {
      throw cannotOpen(connection, messageOf(error), error);
    }
  }

  /** Waits for those who came first. Calling the result lets in the next. */
  async acquire(): Promise<() => void> {
    const before = this.queue;
    let release = (): void => undefined;
    this.queue = new Promise((resolve) => (release = resolve));
    await before;
    return release;
  }

  explain(error: unknown): unknown {
    if (error instanceof KettleError) {
      return error;
    }
    const fatal = this.driver.isFatal(error);
    const loss = /^E(PIPE|CONNRESET|TIMEDOUT)$/.test(codeOf(error) ?? '')
      ? 'the connection to the server was lost: '
      : '';
    const connection = this.connection.name;
    const reason = loss + messageOf(error);
    const details = { connection, reason, cause: error };
    const explained = new DatabaseError(`connection "${connection}": ${reason}`, fatal, details);
    if (fatal) {
      this.broken ??= explained;
    }
    return explained;
  }

  /** What is not committed is lost. A server that does not answer is not waited for. */
  async close(): Promise<void> {
    await endsWithin(CLOSE_MILLIS, this.driver.close()).catch(() => undefined);
  }
}
