import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { KettleError, messageOf } from '../../core/errors';
import { limit } from '../../core/limits';
import type { Logger } from '../../core/log/logger';
import { VERSION } from '../../core/version';
import type { ClusterKey } from '../key';
import { RpcPeer } from '../rpc-peer';
import type { Greeting, Invitation, WorkerPeer } from '../protocol';
import type { InvitationQueue } from '../queue';
import { createServer } from '../tls';
import { Wire } from '../wire';

export interface Address {
  readonly host: string;
  /** 0 for any that is free. */
  readonly port: number;
}

/** One slot of a worker, until it is released. */
export interface LeasedWorker {
  readonly name: string;
  readonly peer: WorkerPeer;
  release(): void;
}

interface Vacancy {
  readonly invitation: Invitation;
  postings: number;
  fill(worker: LeasedWorker | Error): void;
}

const LOOK_MILLIS = 1000;
/** So many may pass before a slow answer of the queue is taken for the lack of workers. */
const QUIET_LOOKS = 2;
const MOST_POSTINGS = 3;

/** Invites workers through the queue, and receives them on a port. */
export class WorkerListener {
  private readonly identity = {
    caller: randomUUID(),
    zone: process.env.TZ || Intl.DateTimeFormat().resolvedOptions().timeZone,
  };
  private readonly server: Server;
  private readonly wires = new Set<Wire>();
  /** By token. */
  private readonly vacancies = new Map<string, Vacancy>();
  private readonly timer = setInterval(() => this.watch(), LOOK_MILLIS);
  private isLooking = false;
  private looksWithoutWorker = 0;

  constructor(
    private readonly queue: InvitationQueue,
    key: ClusterKey,
    private address: Address,
    private readonly log: Logger,
  ) {
    this.server = createServer(key, {
      admit: (socket) => this.admit(new Wire(socket, 'caller')),
      // Anyone may knock at the port, so this is no warning.
      refused: (reason) => log.detailed(`A connection was refused: ${reason}`),
    });
  }

  async listen(): Promise<void> {
    const { host, port } = this.address;
    await once(this.server.listen(port, host), 'listening').catch((error: unknown) => {
      throw new KettleError(`cannot listen for workers on ${host}: ${messageOf(error)}`, {
        cause: error,
      });
    });
    this.address = { host, port: (this.server.address() as AddressInfo).port };
    this.log.detailed(`Listening for workers on ${host}:${this.address.port}`);
  }

  /** Waits for a free slot for as long as there are workers. */
  lease(signal: AbortSignal): Promise<LeasedWorker> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const invitation = { ...this.identity, ...this.address, token: randomUUID() };
      const cancel = (): void => vacancy.fill(signal.reason as Error);
      const fill: Vacancy['fill'] = (worker) => {
        this.vacancies.delete(invitation.token);
        signal.removeEventListener('abort', cancel);
        if ('peer' in worker) {
          return resolve(worker);
        }
        this.queue.withdraw(invitation);
        reject(worker);
      };
      const vacancy: Vacancy = { invitation, postings: 1, fill };
      signal.addEventListener('abort', cancel);
      this.vacancies.set(invitation.token, vacancy);
      this.queue.post(invitation);
    });
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.dismiss('the run has ended');
    this.server.close();
    for (const wire of this.wires) {
      wire.close();
    }
    await this.queue.close();
  }

  private admit(wire: Wire): void {
    this.wires.add(wire);
    void wire.closed.then(() => this.wires.delete(wire));
    wire.onMessage = (first) => {
      const { token, name, version } = JSON.parse(first.toString()) as Greeting;
      const vacancy = this.vacancies.get(token);
      if (!vacancy) {
        return wire.close();
      }
      if (version !== VERSION) {
        vacancy.fill(
          new KettleError(`the worker ${name} has version ${version}, but this is ${VERSION}`),
        );
        return wire.close();
      }
      const peer: WorkerPeer = new RpcPeer((message) => wire.send(message));
      wire.onMessage = (message) => peer.receive(message);
      void wire.closed.then((reason) => peer.lose(reason));
      this.looksWithoutWorker = 0;
      vacancy.fill({ name, peer, release: () => wire.close() });
    };
  }

  /**
   * Counts here and resets in `look`, so that a queue that does not answer counts as one without
   * workers.
   */
  private watch(): void {
    if (this.vacancies.size === 0) {
      return;
    }
    const seconds = limit('PAN_CLUSTER_WAIT_SECONDS');
    const absence = `no worker with this key is connected to ${this.queue.place}`;
    const looks = this.looksWithoutWorker++;
    if (looks >= seconds) {
      this.looksWithoutWorker = 0;
      return this.dismiss(
        `${absence}, and none came within ${seconds} s; start one with "pan -worker -cluster=URL"`,
      );
    }
    if (looks === QUIET_LOOKS) {
      this.log.warn(`${absence}; waiting up to ${seconds} s for one`);
    }
    if (this.isLooking) {
      return;
    }
    this.isLooking = true;
    void this.look()
      .catch((error: unknown) =>
        this.log.detailed(`The queue does not answer: ${messageOf(error)}`),
      )
      .finally(() => (this.isLooking = false));
  }

  private async look(): Promise<void> {
    if ((await this.queue.countWorkers()) > 0) {
      this.looksWithoutWorker = 0;
    }
    for (const vacancy of [...this.vacancies.values()]) {
      const { invitation } = vacancy;
      if ((await this.queue.holds(invitation)) || !this.vacancies.has(invitation.token)) {
        continue;
      }
      if (vacancy.postings++ < MOST_POSTINGS) {
        this.queue.post(invitation);
      } else {
        vacancy.fill(
          new KettleError(
            'workers take the work but do not reach this process at ' +
              `${invitation.host}:${invitation.port}; ` +
              'give -listen an address of this machine that they can reach, and see their logs',
          ),
        );
      }
    }
  }

  private dismiss(reason: string): void {
    for (const vacancy of [...this.vacancies.values()]) {
      vacancy.fill(new KettleError(reason));
    }
  }
}
