/** Keeps a loop in a user's script, which lets no signal or timer in, from making a run unstoppable. */
import type { Run } from './run';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const TURNS_PER_LOOK = 2000;
const PATIENCE_MILLIS = 500;

let deadline: { readonly at: number; readonly expire: () => void } | undefined;
let busySince: number | undefined;
let released = false;

/** `expire` is called at that time if a script's loop keeps its timer from firing. */
export function setDeadline(at: number, expire: () => void): void {
  deadline = { at, expire };
}

/** Without listeners a signal ends the process at once. They are back as soon as they could be heard again. */
function releaseSignals(): void {
  released = true;
  const held = SIGNALS.map((name) => [name, process.rawListeners(name) as (() => void)[]] as const);
  for (const name of SIGNALS) process.removeAllListeners(name);
  setImmediate(() => {
    for (const [name, listeners] of held) for (const listener of listeners) process.on(name, listener);
    released = false;
  });
}

function look(run: Run): void {
  const now = Date.now();
  if (busySince === undefined) {
    busySince = now;
    setImmediate(() => (busySince = undefined));
  }
  if (!released && now - busySince > PATIENCE_MILLIS) releaseSignals();
  if (deadline && now >= deadline.at) deadline.expire();
  run.signal.throwIfAborted();
}

/** What compiled code calls at each turn of a loop. It throws once the run is stopped. */
export function loopGuard(run: Run): () => void {
  let left = TURNS_PER_LOOK;
  return () => {
    if (--left > 0) return;
    look(run);
    left = TURNS_PER_LOOK;
  };
}
