/** The queue of invitations, on BullMQ. It decides which worker takes the next piece of work. */
import type * as Bull from 'bullmq';
import { KettleError, messageOf } from '../core/errors';
import { limit } from '../core/limits';
import { hideSecret, maskSecrets } from '../core/log/secrets';
import { requirePackage } from '../core/require-package';
import { endsWithin } from '../core/run/time-limit';
import type { ClusterKey } from './key';
import { Presence } from './presence';
import type { Invitation } from './protocol';

/** How soon an invitation comes back that a worker took with it when it died. */
const LOCK_MILLIS = 10_000;
/** Closing must not hang on a server that is gone. */
const CLOSE_MILLIS = 3000;

const ignore = (): void => undefined;

interface Backend {
  readonly connection: Bull.ConnectionOptions;
  /** BullMQ's types tie it to the options; the classes work alike with either back end. */
  readonly factory?: undefined;
}

function backendOf(url: string, bull: typeof Bull): Backend {
  const { protocol, password } = URL.canParse(url) ? new URL(url) : { protocol: '', password: '' };
  hideSecret(password);
  if (/^rediss?:$/.test(protocol)) {
    return { connection: { url, retryStrategy: () => 1000 } };
  }
  if (!/^postgres(ql)?:$/.test(protocol)) {
    throw new KettleError(
      '-cluster needs a URL that starts with redis://, rediss:// or postgres://',
    );
  }
  const connection = { connectionString: url, migrate: true, max: 2 };
  return { connection, factory: bull.createPostgresBackend } as unknown as Backend;
}

export class InvitationQueue {
  private readonly bull = requirePackage<typeof Bull>('bullmq');
  private readonly backend: Backend;
  private readonly queue: Bull.Queue;
  /** Only on Redis. */
  private presence: Presence | undefined;
  private changes: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly url: string,
    private readonly key: ClusterKey,
  ) {
    this.backend = backendOf(url, this.bull);
    const { connection, factory } = this.backend;
    const defaultJobOptions = { removeOnComplete: true, removeOnFail: true };
    const options = { connection, defaultJobOptions, streams: { events: { maxLen: 1 } } };
    this.queue = new this.bull.Queue(key.queueName, options, factory);
  }

  static async open(url: string, key: ClusterKey): Promise<InvitationQueue> {
    const opened = new InvitationQueue(url, key);
    const { queue } = opened;
    try {
      const ready = new Promise((resolve, reject) =>
        queue.on('error', reject).waitUntilReady().then(resolve, reject),
      );
      const seconds = limit('PAN_DATABASE_CONNECT_SECONDS');
      if (!(await endsWithin(seconds * 1000, ready))) {
        throw new KettleError(`no answer within ${seconds} s`);
      }
      if (!opened.backend.factory) {
        opened.presence = new Presence(await queue.getBackend().client, queue.toKey('workers'));
      }
      return opened;
    } catch (error) {
      queue.close().catch(ignore);
      throw new KettleError(
        `the cluster's queue at ${opened.place} cannot be reached: ${messageOf(error)}`,
        { cause: error },
      );
    }
  }

  get place(): string {
    return maskSecrets(this.url);
  }

  /** It may fail unseen, which `holds` then shows. */
  post(invitation: Invitation): void {
    const data = { sealed: this.key.seal(invitation) };
    const jobId = this.idOf(invitation);
    this.inTurn(() => this.queue.add('invitation', data, { jobId }));
  }

  /** One that a worker has taken is left to that worker. */
  withdraw(invitation: Invitation): void {
    this.inTurn(() => this.queue.remove(this.idOf(invitation)));
  }

  /** Whether it still waits, or a worker has it. */
  async holds(invitation: Invitation): Promise<boolean> {
    await this.changes;
    return (await this.queue.getJob(this.idOf(invitation))) !== undefined;
  }

  async countWorkers(): Promise<number> {
    if (!this.presence) {
      return this.queue.getWorkersCount();
    }
    // The list of clients, for a user who may see it, shows a worker's death at once.
    const listed = this.queue.getWorkersCount().catch(() => Infinity);
    return Math.min(await this.presence.count(), await listed);
  }

  /**
   * Hands invitations to `accept`, `slots` at a time, and undefined for a forged one. Gives what
   * ends that, once all are done.
   */
  async serve(
    slots: number,
    accept: (invitation: Invitation | undefined) => Promise<void>,
    onError: (error: Error) => void,
  ): Promise<(force: boolean) => Promise<void>> {
    const { connection, factory } = this.backend;
    const take = ({ data }: Bull.Job<{ sealed?: unknown } | null>): Promise<void> =>
      accept(this.key.unseal(data?.sealed) as Invitation | undefined);
    const timing = { lockDuration: LOCK_MILLIS, stalledInterval: LOCK_MILLIS / 2 };
    const keeping = { removeOnComplete: { count: 0 }, removeOnFail: { count: 0 } };
    const options = { connection, concurrency: slots, ...timing, ...keeping };
    const worker = new this.bull.Worker(this.key.queueName, take, options, factory).on(
      'error',
      onError,
    );
    await worker.waitUntilReady();
    await this.presence?.join(onError);
    // Removing a queue begins with a pause, which stays if the process is killed just then.
    await this.queue.resume();
    return (force) => worker.close(force);
  }

  /** The last to leave removes the queue. */
  async close(): Promise<void> {
    const { queue } = this;
    this.presence?.leave();
    const tidy = async (): Promise<void> => {
      await this.changes;
      const isUsed = (await this.countWorkers()) + (await queue.getWaitingCount()) > 0;
      if (isUsed) {
        await queue.trimEvents(0).catch(ignore);
      } else {
        await Promise.all([queue.obliterate({ force: true }), this.presence?.clear()]);
      }
      await queue.close();
    };
    await endsWithin(CLOSE_MILLIS, tidy()).catch(ignore);
  }

  private inTurn(change: () => Promise<unknown>): void {
    this.changes = this.changes.then(change).catch(ignore);
  }

  /** The token itself stays secret. */
  private idOf({ token }: Invitation): string {
    return `i${this.key.derive('invitation id', Buffer.from(token)).toString('hex', 0, 12)}`;
  }
}
