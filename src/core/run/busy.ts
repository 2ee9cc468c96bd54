/** Keeps work that lets no signal or timer in, such as a user's loop, from being unstoppable. */
import { needRoom } from './heap';
import type { Run } from './run';

const TURNS_PER_LOOK = 64;
const NAP_MILLIS = 50;

/** What the process's owner does about such work. */
export interface Lookout {
  /** Called now and then while a script keeps events out. True if all work is to end. */
  look(): boolean;
  /** Called before work that may never give the thread back. */
  beforeBlocking?(isLikely: boolean): void;
}

let lookout: Lookout | undefined;

export function setLookout(given: Lookout): void {
  lookout = given;
}

/** With `isLikely`, it takes the few milliseconds until a signal is sure to be heard. */
export function mayBlock(isLikely = false): void {
  lookout?.beforeBlocking?.(isLikely);
}

/** For work that keeps events out: whether all work is to end. */
export function isToEnd(): boolean {
  return lookout?.look() ?? false;
}

/** What compiled code calls at each turn of a loop. It throws once the run is stopped. */
export function loopGuard(run: Run): () => void {
  let left = TURNS_PER_LOOK;
  return () => {
    needRoom('let the script keep less');
    if (--left > 0) {
      return;
    }
    // The run of a chain has no parent that would stop it.
    if (isToEnd()) {
      run.stop();
    }
    run.signal.throwIfAborted();
    left = TURNS_PER_LOOK;
  };
}

/** Holds up the whole thread, for code that cannot wait in another way. A stop cuts it short. */
export function block(millis: number): void {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  for (let left = millis; left > 0 && !isToEnd(); left -= NAP_MILLIS) {
    Atomics.wait(cell, 0, 0, Math.min(left, NAP_MILLIS));
  }
}
