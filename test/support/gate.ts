/** Lets a test decide when a run goes on, so that no outcome depends on its speed. */
import type { ChildProcess } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { entry, step, type Tags } from './definitions';
import type { Sandbox } from './sandbox';
import { webServer } from './servers';

export interface Gate {
  /** Holds each row until the gate is open. It writes nothing, and may run on any worker. */
  step(name: string, tags?: Tags): Tags;
  /** Holds a job until the gate is open. It writes nothing either. */
  entry(name: string): Tags;
  /** Settles once so many have come to the gate. */
  reached(count?: number): Promise<void>;
  /** For good. */
  open(): void;
}

/** A web server that answers only once it is told to. */
export async function closedGate(): Promise<Gate> {
  const events = new EventEmitter();
  const opened = once(events, 'open');
  const { url, seen } = await webServer((_, response) => {
    events.emit('arrival');
    return opened.then(() => response.end());
  });
  return {
    step: (name, tags) => step(name, 'HTTP', { url, ...tags }),
    entry: (name) => entry(name, 'WEBSERVICE_AVAILABLE', { url }),
    async reached(count = 1) {
      while (seen.length < count) {
        await once(events, 'arrival');
      }
    },
    open: () => void events.emit('open'),
  };
}

const SKIP_LONG_WAIT = `
const timers = require('node:timers/promises');
const wait = timers.setTimeout;
const told = new Promise((resolve) => process.on('SIGUSR2', resolve));
timers.setTimeout = (millis, ...rest) =>
  millis > 20 * 3600_000 ? Promise.race([told, wait(millis, ...rest)]) : wait(millis, ...rest);
`;

/** The option and the environment for a run whose time is up when the test calls `expire`. */
export function heldTimeout(box: Sandbox) {
  return {
    option: '-timeout=24h',
    env: { NODE_OPTIONS: `--require "${box.write('held-timeout.cjs', SKIP_LONG_WAIT)}"` },
    expire: (child: ChildProcess) => void child.kill('SIGUSR2'),
  };
}
