import { isatty } from 'node:tty';
import { limit } from '../core/limits';
import type { Logger } from '../core/log/logger';
import { maskSecrets } from '../core/log/secrets';
import { setLookout } from '../core/run/busy';
import { Watchdog } from './watchdog';
import { type Stop, stopBy, type StopSignal } from './watchdog/orders';

/**
 * Node forgets that nohup has told it to ignore a hang-up. But nohup also takes the terminal away,
 * and a run without one has nothing to lose by it.
 */
function stopSignals(): StopSignal[] {
  const hasTerminal = [0, 1, 2].some(isatty);
  return hasTerminal ? ['SIGINT', 'SIGTERM', 'SIGHUP'] : ['SIGINT', 'SIGTERM'];
}

/**
 * Ends a run from outside, in good order. If that takes too long, or at a second signal, the
 * watchdog ends the process.
 */
export class Stopper {
  stop: Stop | undefined;
  readonly watchdog: Watchdog;
  private readonly controller = new AbortController();
  /** What to do about the watchdog's alarms, by their exit codes. */
  private readonly answers = new Map<number, () => void>();

  constructor(private readonly log: Logger) {
    const signals = stopSignals();
    this.watchdog = new Watchdog({ signals, graceSeconds: limit('PAN_STOP_SECONDS') });
    process.on('SIGHUP', () => undefined);
    for (const signal of signals) {
      const { reason, exitCode } = stopBy(signal);
      const answer = (): void => this.request(reason, exitCode);
      process.on(signal, answer);
      this.answers.set(exitCode, answer);
    }
    setLookout({
      look: () => {
        this.answers.get(this.watchdog.alarm)?.();
        return this.stop !== undefined;
      },
      beforeBlocking: (isLikely) => {
        this.watchdog.start();
        if (isLikely) {
          this.watchdog.awaitListening();
        }
      },
    });
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** `expire` is called then if a script keeps its timer from firing. */
  setDeadline(at: number, stop: Stop, expire: () => void): void {
    this.answers.set(stop.exitCode, expire);
    this.watchdog.tell({ deadline: { ...stop, at } });
    this.watchdog.start();
  }

  readonly request = (reason: string, exitCode: number): void => {
    if (this.stop) {
      return;
    }
    this.stop = { reason, exitCode };
    this.watchdog.tell({ stop: { reason: maskSecrets(reason), exitCode } });
    this.watchdog.start();
    this.log.error(reason);
    this.controller.abort();
    // Whatever the run still waits for, it is the watchdog that ends it.
    setInterval(() => undefined, 1000);
  };
}
