import type { Logger } from '../../core/log/logger';
import type { Row } from '../../core/values/value';
import type { DriverConnection, Rows, Statement } from '../driver';
import type { SharedConnection } from './shared-connection';

/** Who uses a database. */
export interface User {
  readonly log: Logger;
  /** Cancels the statement that is under way, and refuses further ones. */
  readonly signal?: AbortSignal;
  /** Whether the work of an open transaction is to be finished and kept, in spite of the signal. */
  keepsWork?(): boolean;
  /** The session and its one transaction are shared with others, and the run commits it. */
  readonly isShared?: boolean;
  /** Nothing is committed, and a database that can refuses to write. */
  readonly isReadOnly?: boolean;
  /** `describe` never carries out its query, even where the types would then be known better. */
  readonly describesOnly?: boolean;
  /** Hears of a call that takes long, which may be waiting for another step's lock. */
  onStall?(call: Promise<unknown>): void;
  /** Hears that the session is taken until a query has been read to its end. */
  onStream?(): void;
}

/** One user's calls to a session: each waits for its turn, and is cancelled when the user stops. */
export class BorrowedSession {
  private readonly stallMillis: number;
  private holds = 0;
  private release = (): void => undefined;
  private hasFailedSinceStop = false;
  private cancelled: Promise<void> | undefined;
  private readonly cancel = (): void => {
    if (this.holds > 0 && !this.keepsWork) {
      this.cancelled = this.shared.driver.cancel().catch(() => undefined);
    }
  };

  constructor(
    private readonly shared: SharedConnection,
    private readonly user: User,
  ) {
    // SQLite locks the whole file, so waiting for another step is common there.
    this.stallMillis = shared.connection.dialect.family === 'sqlite' ? 200 : 2000;
    user.signal?.addEventListener('abort', this.cancel);
  }

  /** Whether its transaction is to be committed although the run has been stopped. */
  get keepsWork(): boolean {
    return (
      this.shared.inTransaction && !this.hasFailedSinceStop && (this.user.keepsWork?.() ?? false)
    );
  }

  /** A call to the driver, with the session to itself and its errors explained. */
  async use<T>(call: (driver: DriverConnection) => Promise<T>): Promise<T> {
    const isOutermost = this.holds === 0;
    let timer: NodeJS.Timeout | undefined;
    await this.enter();
    try {
      this.check();
      const done = call(this.shared.driver);
      if (isOutermost && this.user.onStall) {
        timer = setTimeout(() => this.user.onStall?.(done), this.stallMillis);
      }
      return await done;
    } catch (error) {
      this.hasFailedSinceStop ||= this.user.signal?.aborted ?? false;
      throw this.shared.explain(error);
    } finally {
      clearTimeout(timer);
      this.leave();
    }
  }

  /** Lets go of the session. True if it is fit for another user. */
  async detach(): Promise<boolean> {
    this.user.signal?.removeEventListener('abort', this.cancel);
    await this.cancelled;
    return !this.cancelled && !this.shared.broken && !this.shared.inTransaction && this.holds === 0;
  }

  async *stream(
    statement: Statement,
    values: Row,
    limit: number,
    settle = (part: Rows): Rows => part,
  ): AsyncIterable<Rows> {
    await this.enter();
    try {
      this.check();
      this.user.onStream?.();
      const parts = this.shared.driver.stream(statement, values, limit)[Symbol.asyncIterator]();
      try {
        for (let left = limit || Infinity; ;) {
          const next = parts.next();
          const timer = setTimeout(() => this.user.onStall?.(next), this.stallMillis);
          const part = await next.finally(() => clearTimeout(timer));
          if (part.done) {
            return;
          }
          const { rows } = part.value;
          if (rows.length > left) {
            rows.length = left;
          }
          left -= rows.length;
          yield settle(part.value);
        }
      } finally {
        await parts.return?.();
      }
    } catch (error) {
      throw this.shared.explain(error);
    } finally {
      this.leave();
    }
  }

  private async enter(): Promise<void> {
    if (this.holds === 0 && this.user.isShared) {
      this.release = await this.shared.acquire();
    }
    this.holds++;
  }

  private leave(): void {
    if (--this.holds === 0) {
      this.release();
    }
  }

  /** Throws if no further statement may be sent. */
  check(): void {
    if (this.user.signal?.aborted && !this.keepsWork) {
      throw this.user.signal.reason;
    }
    if (this.shared.broken) {
      throw this.shared.broken;
    }
  }
}
