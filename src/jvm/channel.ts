import { MissingDependencyError } from '../core/errors';
import { JavaError, Jvm } from './jvm';
import type { Wired } from './wire';

/** How long a cancelled call or a close is waited for. Not every driver can be interrupted. */
const PATIENCE_MILLIS = 4000;

export interface Terms {
  /** The message for a class that no jar has. */
  missing(absent: string): string;
  /** Bounds the wait for the service to start. */
  readonly millis?: number;
  readonly signal?: AbortSignal;
}

/** A service in the JVM, on a thread of its own there. */
export class Channel {
  private readonly id: number;
  private failure: string | undefined;
  private isClosed = false;

  private constructor(
    private readonly jvm: Jvm,
    private readonly terms: Terms,
  ) {
    this.id = jvm.newChannel();
  }

  /** Starts Java if need be. */
  static async open(service: string, args: Wired[], terms: Terms): Promise<Channel> {
    const channel = new Channel(Jvm.shared(), terms);
    const { millis, signal } = terms;
    signal?.throwIfAborted();
    signal?.addEventListener('abort', channel.cancel);
    const giveUp = (): void =>
      channel.abandon(`there was no answer within ${Number(millis) / 1000} seconds`);
    const timer = millis ? setTimeout(giveUp, millis) : undefined;
    try {
      await channel.call(service, ...args);
      return channel;
    } catch (error) {
      channel.failure ??= 'it was never opened';
      await channel.close();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  async call<T = unknown>(operation: string, ...args: Wired[]): Promise<T> {
    if (this.failure) {
      throw new JavaError(this.failure);
    }
    try {
      return (await this.jvm.ask(this.id, operation, args)) as T;
    } catch (error) {
      const absent = error instanceof JavaError && error.missingClass;
      throw absent
        ? new MissingDependencyError(this.terms.missing(absent), { cause: error })
        : error;
    }
  }

  /** Makes the call that is under way fail soon. */
  readonly cancel = (): void => {
    this.jvm.tell(this.id, 'cancel');
    setTimeout(() => this.abandon('the call was cancelled'), PATIENCE_MILLIS).unref();
  };

  async close(): Promise<void> {
    if (this.isClosed) {
      return;
    }
    this.isClosed = true;
    this.terms.signal?.removeEventListener('abort', this.cancel);
    if (this.failure) {
      return this.jvm.tell(this.id, 'close');
    }
    const timer = setTimeout(() => this.abandon('Java did not close it in time'), PATIENCE_MILLIS);
    await this.call('close').finally(() => clearTimeout(timer));
  }

  private abandon(reason: string): void {
    this.failure = reason;
    this.jvm.abandon(this.id, reason);
  }
}
