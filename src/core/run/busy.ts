/**
 * Keeps a loop in a user's script, which lets no signal or timer in, from making a run unstoppable.
 */
import { pendingSignals } from './pending-signals';
import type { Run } from './run';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const TURNS_PER_LOOK = 64;
const PATIENCE_MILLIS = 2000;
const PEEK_MILLIS = 250;
const NAP_MILLIS = 50;

let deadline: { readonly at: number; readonly expire: () => void } | undefined;
let lookout: (() => void) | undefined;
let hear: ((name: (typeof SIGNALS)[number]) => void) | undefined;
let busySince = 0;
let peekedAt = 0;
let canPeek = true;
let isWatching = false;
let released = false;

/** `expire` is called at that time if a script keeps its timer from firing. */
export function setDeadline(at: number, expire: () => void): void {
  deadline = { at, expire };
}

/** `look` is called now and then while a script keeps events out. */
export function setLookout(look: () => void): void {
  lookout = look;
}

/**
 * `listener` hears of a signal that a script keeps from its usual listeners, who still get it
 * afterwards.
 */
export function onSignalWhileBusy(listener: typeof hear): void {
  hear = listener;
}

/** A script has come to its next row, so it is not stuck. */
export function noteProgress(): void {
  busySince = 0;
}

/**
 * Without listeners a signal ends the process at once. They are back as soon as they could be heard
 * again.
 */
function releaseSignals(): void {
  released = true;
  const held = SIGNALS.map((name) => [name, process.rawListeners(name) as (() => void)[]] as const);
  for (const name of SIGNALS) {
    process.removeAllListeners(name);
  }
  setImmediate(() => {
    for (const [name, listeners] of held) {
      for (const listener of listeners) {
        process.on(name, listener);
      }
    }
    released = false;
  });
}

function hasSignal(): boolean {
  const pending = hear && pendingSignals(SIGNALS);
  canPeek = pending !== undefined;
  if (!pending?.length) {
    return false;
  }
  hear?.(pending[0]);
  return true;
}

/** Whether a signal has come or the deadline has passed. */
function look(): boolean {
  const now = Date.now();
  busySince ||= now;
  if (!isWatching) {
    isWatching = true;
    peekedAt = now;
    setImmediate(() => ([isWatching, busySince] = [false, 0]));
  }
  if (canPeek && now - peekedAt > PEEK_MILLIS) {
    if (hasSignal()) {
      return true;
    }
    peekedAt = now;
  }
  if (!canPeek && !released && now - busySince > PATIENCE_MILLIS) {
    releaseSignals();
  }
  lookout?.();
  if (!deadline || now < deadline.at) {
    return false;
  }
  deadline.expire();
  return true;
}

/** What compiled code calls at each turn of a loop. It throws once the run is stopped. */
export function loopGuard(run: Run): () => void {
  let left = TURNS_PER_LOOK;
  return () => {
    if (--left > 0) {
      return;
    }
    look();
    run.signal.throwIfAborted();
    left = TURNS_PER_LOOK;
  };
}

/**
 * Holds up the whole thread, for code that cannot wait in another way. A signal or the deadline
 * cuts it short.
 */
export function block(millis: number): void {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  for (let left = millis; left > 0 && !look(); left -= NAP_MILLIS) {
    Atomics.wait(cell, 0, 0, Math.min(left, NAP_MILLIS));
  }
}
