import os from 'node:os';
import { messageOf } from '../../core/errors';
import { limit } from '../../core/limits';
import type { Logger } from '../../core/log/logger';
import { endsWithin } from '../../core/run/time-limit';
import { VERSION } from '../../core/version';
import type { ClusterKey } from '../key';
import type { Greeting, Invitation } from '../protocol';
import { InvitationQueue } from '../queue';
import { connect } from '../tls';
import { Wire } from '../wire';
import { type Runner, Runners } from './runners';

export interface WorkerOptions {
  readonly url: string;
  readonly key: ClusterKey;
  /** How many pieces of work it does at a time. */
  readonly slots: number;
  /** The script that its processes run. */
  readonly runnerFile: string;
  readonly log: Logger;
}

const CONFIRM_MILLIS = 3000;

/**
 * Takes invitations, and passes messages between each caller and a process that does the work. It
 * runs none itself.
 */
export class ClusterWorker {
  readonly name = `${os.hostname()}/${process.pid}`;
  private readonly runners: Runners;
  private readonly visits = new Map<Wire, Promise<void>>();
  private stopTaking: ((force: boolean) => Promise<void>) | undefined;
  private lastError = '';

  private constructor(
    private readonly queue: InvitationQueue,
    private readonly options: WorkerOptions,
  ) {
    this.runners = new Runners(options.runnerFile);
  }

  static async start(options: WorkerOptions): Promise<ClusterWorker> {
    const { url, key, slots, log } = options;
    const worker = new ClusterWorker(await InvitationQueue.open(url, key), options);
    worker.stopTaking = await worker.queue.serve(
      slots,
      (invitation) => worker.accept(invitation),
      (error) => worker.noteError(error),
    );
    log.minimal(
      `The worker ${worker.name} is ready at ${worker.queue.place}, for ${slots} at a time`,
    );
    return worker;
  }

  /**
   * Takes no more work, and finishes what it has. What is left at `hurry` or after PAN_STOP_SECONDS
   * is stopped.
   */
  async close(hurry: Promise<void>): Promise<void> {
    const stopped = this.stopTaking?.(false) ?? Promise.resolve();
    await endsWithin(limit('PAN_STOP_SECONDS') * 1000, Promise.race([stopped, hurry]));
    if (this.visits.size > 0) {
      this.options.log.warn('stopping the work that is still under way');
    }
    for (const wire of this.visits.keys()) {
      wire.close();
    }
    await Promise.all(this.visits.values());
    await this.runners.close();
    // The queue may be gone, and then never confirms.
    await endsWithin(CONFIRM_MILLIS, stopped);
    await this.queue.close();
  }

  private async accept(invitation: Invitation | undefined): Promise<void> {
    const { key, log } = this.options;
    if (!invitation) {
      return log.warn(
        "dropped something from the queue that was not sealed with the cluster's key",
      );
    }
    const wire = new Wire(connect(key, invitation.host, invitation.port), 'worker');
    const visit = this.visit(wire, invitation);
    this.visits.set(wire, visit);
    await visit;
    this.visits.delete(wire);
  }

  private async visit(wire: Wire, invitation: Invitation): Promise<void> {
    const { host, port, token } = invitation;
    const { log } = this.options;
    let runner = undefined as Runner | undefined;
    const greeting: Greeting = { token, name: this.name, version: VERSION };
    wire.onOpen = () => wire.send(Buffer.from(JSON.stringify(greeting)));
    const onExit = (how: string): void => {
      log.warn(`the process that worked for ${host}:${port} ended with ${how}`);
      wire.close();
    };
    wire.onMessage = (message) => {
      runner ??= this.runners.lend(invitation, {
        onMessage: (answer) => wire.send(answer),
        onExit,
      });
      runner.send(message);
    };
    const reason = await wire.closed;
    if (!wire.isOpen) {
      log.warn(`cannot reach the caller at ${host}:${port}: ${reason}`);
    }
    if (runner) {
      log.basic(`The work for ${host}:${port} has ended: ${reason}`);
      await this.runners.takeBack(runner);
    }
  }

  /** While the queue's server is away, the same error comes every second. */
  private noteError(error: unknown): void {
    const message = messageOf(error);
    if (message !== this.lastError) {
      this.options.log.warn(`the queue at ${this.queue.place}: ${message}`);
    }
    this.lastError = message;
  }
}
