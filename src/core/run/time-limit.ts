import { setTimeout as sleep } from 'node:timers/promises';

/** Whether the work is done in time; it is not stopped if it is not. A failure is passed on. */
export async function endsWithin(millis: number, work: Promise<unknown>): Promise<boolean> {
  const timer = new AbortController();
  try {
    const late = sleep(millis, false, { signal: timer.signal });
    return await Promise.race([work.then(() => true), late]);
  } finally {
    timer.abort();
  }
}
