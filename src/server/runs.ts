/** All runs that the server knows, within its bounds. */
import { quote } from '../core/errors';
import { limit } from '../core/limits';
import type { Logger } from '../core/log/logger';
import type { DefinitionKind } from '../core/model/definition';
import type { ServerConfig } from './config';
import { discard, type NamedOrder } from './orders';
import { Refusal } from './refusal';
import { type Phase, ServedRun } from './served-run';

/** The runs that wait, and those that have ended, each hold at most so many bodies of full size. */
const BODIES = 8;

const mostBytes = (): number => BODIES * limit('PAN_SERVER_BODY_BYTES');
const sum = (amounts: readonly number[]): number => amounts.reduce((total, one) => total + one, 0);
const sizeOf = ({ result = '', diagram = '' }: ServedRun): number => result.length + diagram.length;

export class Runs {
  /** No more are taken. */
  isDraining = false;
  private readonly byId = new Map<string, ServedRun>();

  constructor(
    private readonly config: ServerConfig,
    private readonly log: Logger,
  ) {}

  /** The oldest first. */
  get all(): ServedRun[] {
    return [...this.byId.values()];
  }

  inPhase(...phases: Phase[]): ServedRun[] {
    return this.all.filter(({ phase }) => phases.includes(phase));
  }

  register(order: NamedOrder): ServedRun {
    try {
      this.requireRoom(order);
    } catch (error) {
      discard(order);
      throw error;
    }
    const run = new ServedRun(order, this.config);
    this.byId.set(run.id, run);
    run.on('ended', () => {
      this.log.basic(`The ${run.kind} ${quote(run.name)}, ${run.id}: ${run.status}`);
      this.startNext();
      this.forgetOld();
    });
    return run;
  }

  enqueue(run: ServedRun): void {
    this.requireOpen();
    if (run.phase !== 'registered') {
      throw new Refusal(409, `the ${run.kind} has been started before; register it again`);
    }
    run.phase = 'queued';
    this.startNext();
  }

  /** By name, it is the latest in the wanted phases, or else the latest of all. */
  find(kind: DefinitionKind, { id = '', name = '' }, ...wanted: Phase[]): ServedRun {
    const found = this.all.filter(
      (run) => run.kind === kind && (id ? run.id === id : run.names.includes(name)),
    );
    const run = found.findLast(({ phase }) => wanted.includes(phase)) ?? found.at(-1);
    if (!run) {
      throw new Refusal(404, `the ${kind} ${quote(id || name)} is not known to this server`);
    }
    return run;
  }

  remove(run: ServedRun): void {
    if (run.phase === 'queued' || run.phase === 'running') {
      throw new Refusal(409, `the ${run.kind} has not ended; stop it first`);
    }
    this.byId.delete(run.id);
    run.stop();
  }

  private requireOpen(): void {
    if (this.isDraining) {
      throw new Refusal(503, 'the server is stopping, and takes no more runs');
    }
  }

  private requireRoom({ bytes }: NamedOrder): void {
    this.requireOpen();
    this.forgetOld();
    const waiting = this.inPhase('registered', 'queued');
    if (waiting.length >= limit('PAN_SERVER_QUEUE')) {
      throw Refusal.past('PAN_SERVER_QUEUE', 503, 'too many runs are waiting');
    }
    const held = sum(waiting.map(({ order }) => order?.bytes ?? 0));
    if (held + bytes > mostBytes()) {
      const what = `the waiting runs hold ${BODIES} times the largest body`;
      throw Refusal.past('PAN_SERVER_BODY_BYTES', 503, what);
    }
  }

  private startNext(): void {
    const free = limit('PAN_SERVER_RUNS') - this.inPhase('running').length;
    for (const run of this.inPhase('queued').slice(0, Math.max(free, 0))) {
      run.start();
    }
  }

  private forgetOld(): void {
    const expiry = Date.now() - this.config.keepMillis;
    for (const run of this.inPhase('registered', 'ended')) {
      if (run.changedAt < expiry) {
        this.remove(run);
      }
    }
    // Those whose end a caller has heard of go first.
    const ended = this.inPhase('ended').sort(
      (a, b) => Number(b.isReported) - Number(a.isReported) || a.changedAt - b.changedAt,
    );
    let count = ended.length;
    let bytes = sum(ended.map(sizeOf));
    for (const run of ended) {
      if (count > limit('PAN_SERVER_HISTORY') || bytes > mostBytes()) {
        count--;
        bytes -= sizeOf(run);
        this.remove(run);
      }
    }
  }
}
