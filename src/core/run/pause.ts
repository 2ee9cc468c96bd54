const LONGEST_TIMER = 2 ** 31 - 1;
const TURN_MILLIS = 20;

/** Waits, and throws as soon as the signal aborts. */
export async function pause(millis: number, signal: AbortSignal): Promise<void> {
  const timers = await import('node:timers/promises');
  for (let left = millis; left > 0; left -= LONGEST_TIMER) {
    await timers.setTimeout(Math.min(left, LONGEST_TIMER), undefined, { signal });
  }
}

let turnStarted = Date.now();

/**
 * Work that never waits for I/O would shut out signals and timers. Awaiting this lets them in now
 * and then.
 */
export function breathe(): Promise<void> | undefined {
  if (Math.abs(Date.now() - turnStarted) < TURN_MILLIS) {
    return undefined;
  }
  return new Promise((resolve) =>
    setImmediate(() => {
      turnStarted = Date.now();
      resolve();
    }),
  );
}
