import v8 from 'node:v8';
import { isRefusal, KettleError, messageOf } from '../core/errors';

/** What one side does for the other: functions from plain data to plain data. */
type Service<S> = { readonly [K in keyof S]: (argument: never) => unknown };
type Argument<F> = F extends (argument: infer A) => unknown ? A : never;
type Answer<F> = F extends (argument: never) => infer R ? Awaited<R> : never;

export interface SentError {
  readonly message: string;
  readonly isRefusal: boolean;
}

export function errorOf(sent: SentError): KettleError {
  return new KettleError(sent.message, { code: sent.isRefusal ? 'unsupported' : 'failed' });
}

type Message =
  | { readonly name: string; readonly id?: number; readonly value: unknown }
  | {
      readonly name?: undefined;
      readonly id: number;
      readonly value?: unknown;
      readonly error?: SentError;
    };

/** The other side went away before it answered. */
export class LostError extends KettleError {}

/** Calls in both directions, over anything that carries messages in order. */
export class RpcPeer<Theirs extends Service<Theirs>, Ours extends Service<Ours>> {
  service: Partial<Ours> = {};
  private readonly pending = new Map<
    number,
    { resolve(value: never): void; reject(error: Error): void }
  >();
  private lastId = 0;
  private loss: LostError | undefined;

  constructor(private readonly send: (message: Buffer) => void) {}

  /** Throws what the other side's function throws, as a KettleError. */
  ask<K extends keyof Theirs & string>(
    name: K,
    value: Argument<Theirs[K]>,
  ): Promise<Answer<Theirs[K]>> {
    return new Promise((resolve, reject) => {
      if (this.loss) {
        throw this.loss;
      }
      this.post({ name, id: ++this.lastId, value });
      this.pending.set(this.lastId, { resolve, reject });
    });
  }

  /** Expects no answer. */
  tell<K extends keyof Theirs & string>(name: K, value: Argument<Theirs[K]>): void {
    this.post({ name, value });
  }

  receive(bytes: Uint8Array): void {
    const message = v8.deserialize(bytes) as Message;
    if (message.name !== undefined) {
      return void this.answer(message.name, message.value, message.id);
    }
    const asker = this.pending.get(message.id);
    this.pending.delete(message.id);
    if (message.error === undefined) {
      asker?.resolve(message.value as never);
    } else {
      asker?.reject(errorOf(message.error));
    }
  }

  /** Fails all that waits for an answer, now and later. */
  lose(reason: string): void {
    this.loss ??= new LostError(reason);
    for (const asker of this.pending.values()) {
      asker.reject(this.loss);
    }
    this.pending.clear();
  }

  private async answer(name: string, argument: unknown, id: number | undefined): Promise<void> {
    try {
      const value = await this.service[name as keyof Ours]?.(argument as never);
      if (id !== undefined) {
        this.post({ id, value });
      }
    } catch (error) {
      if (id !== undefined) {
        this.post({ id, error: { message: messageOf(error), isRefusal: isRefusal(error) } });
      }
    }
  }

  private post(message: Message): void {
    if (!this.loss) {
      this.send(v8.serialize(message));
    }
  }
}
