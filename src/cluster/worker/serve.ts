import { KettleError } from '../../core/errors';
import { printers } from '../../core/log/console';
import { limit } from '../../core/limits';
import { setLookout } from '../../core/run/busy';
import type { Session } from '../../core/run/session';
import { buildChain, type ChainFunction } from '../../core/threads/chain';
import { RpcPeer } from '../rpc-peer';
import type { CallerPeer } from '../protocol';
import { runCall } from './run-call';
import { runLane } from './run-lane';
import type { RunnerMessage } from './runners';
import { adoptProperties, type Workplace } from './caller-context';

const post = (message: RunnerMessage): void =>
  void process.send?.(message, undefined, undefined, () => undefined);

/** All that one connection of a caller asks for. */
class Shift {
  readonly peer: CallerPeer = new RpcPeer(post);
  private readonly controller = new AbortController();
  private work: Promise<unknown> | undefined;
  private chain: ChainFunction | undefined;

  constructor(newSession: () => Session) {
    const place: Workplace = { newSession, peer: this.peer, signal: this.controller.signal };
    this.peer.service = {
      call: (request) => (this.work = runCall(request, place)),
      lane: (request) => (this.work = runLane(request, place)),
      chain: async (plan) => {
        adoptProperties(plan.properties);
        return (this.chain = await buildChain(plan, newSession())) !== undefined;
      },
      apply: (block) => this.chain?.(block),
      stop: () => this.controller.abort(new KettleError('stopped')),
    };
  }

  async end(): Promise<void> {
    this.controller.abort(new KettleError('stopped'));
    this.peer.lose('the caller is gone');
    await this.work?.catch(() => undefined);
  }
}

/**
 * What a worker's process does: one piece of work after the other, until the worker ends it or
 * dies.
 */
export function serveWorker(newSession: () => Session): void {
  let shift = new Shift(newSession);
  process.on('message', (message: RunnerMessage) => {
    if (message !== 'end') {
      return shift.peer.receive(message);
    }
    void shift.end().then(() => {
      shift = new Shift(newSession);
      post('end');
    });
  });
  for (const stream of ['stdout', 'stderr'] as const) {
    printers[stream] = (text) => shift.peer.tell('print', { stream, text });
  }
  const leave = (): void => {
    setTimeout(() => process.exit(1), limit('PAN_STOP_SECONDS') * 1000);
    void shift.end().then(() => process.exit(0));
  };
  process.on('disconnect', leave).on('SIGTERM', leave);
  if (!process.connected) {
    leave();
  }
  // A script's loop lets no event in, so it looks for the worker itself.
  const worker = process.ppid;
  setLookout({
    look() {
      if (process.ppid !== worker) {
        void shift.end();
      }
      return false;
    },
  });
}
