import { limit } from '../core/limits';
import type { Logger } from '../core/log/logger';
import { onSignalWhileBusy } from '../core/run/busy';
import { EXIT } from './exit-codes';

const SIGNALS = { SIGINT: EXIT.interrupted, SIGTERM: EXIT.terminated };

/**
 * Ends a run from outside: in good order the first time, and at once the second time or if that
 * takes too long.
 */
export class Stopper {
  stop: { readonly reason: string; readonly exitCode: number } | undefined;
  private readonly controller = new AbortController();

  constructor(private readonly log: Logger) {
    const hear = (name: keyof typeof SIGNALS): void =>
      this.request(`stopped by ${name}`, SIGNALS[name]);
    for (const name of Object.keys(SIGNALS)) {
      process.on(name, hear);
    }
    onSignalWhileBusy(hear);
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  readonly request = (reason: string, exitCode: number): void => {
    if (this.stop) {
      return;
    }
    this.stop = { reason, exitCode };
    this.log.error(reason);
    this.controller.abort();
    const seconds = limit('PAN_STOP_SECONDS');
    const giveUp = (why: string): void => {
      this.log.error(`${why}, so the process ends without closing everything`);
      process.exit(exitCode);
    };
    setTimeout(() => giveUp(`the run has not stopped within ${seconds} s`), seconds * 1000);
    // A wrapper that forwards signals makes one Ctrl-C arrive twice.
    setTimeout(
      () =>
        Object.keys(SIGNALS).forEach((name) =>
          process.on(name, () => giveUp(`${name} came again`)),
        ),
      500,
    );
  };
}
