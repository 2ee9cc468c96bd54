import { setTimeout as sleep } from 'node:timers/promises';

/** A wrapper that forwards signals makes one Ctrl-C arrive twice. */
const ECHO_MILLIS = 500;

export function nextSignal(): Promise<void> {
  return new Promise((resolve) =>
    ['SIGINT', 'SIGTERM'].forEach((name) => process.on(name, () => resolve())),
  );
}

/** Call it when one has come. */
export function anotherSignal(): Promise<void> {
  return sleep(ECHO_MILLIS).then(nextSignal);
}
