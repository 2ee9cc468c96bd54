/**
 * The watchdog's thread. It hears signals and the deadline while the main thread is busy, and ends
 * the process if that does not stop in time.
 */
import fs from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { exitProcess, onSignal } from './internals';
import {
  ALARM,
  LISTENS,
  type Orders,
  statusOf,
  type Stop,
  stopBy,
  type StopSignal,
} from './orders';

/** A wrapper that forwards signals makes one Ctrl-C arrive twice. */
const ECHO_MILLIS = 500;
const LONGEST_TIMER = 2 ** 31 - 1;

const shared = workerData as Int32Array;
let orders: Orders = {};
let stopping: (Stop & { readonly since: number }) | undefined;

function writeSummary({ exitCode }: Stop, errors: string[]): void {
  if (!orders.summary) {
    return;
  }
  const { path } = orders.summary;
  const report = JSON.parse(orders.summary.report) as { startedAt: string };
  const endedAt = new Date();
  const seconds = (endedAt.getTime() - Date.parse(report.startedAt)) / 1000;
  const ending = { status: statusOf(exitCode), exitCode, endedAt, seconds, errors };
  fs.writeFileSync(path, `${JSON.stringify({ ...report, ...ending }, undefined, 2)}\n`);
}

function force(stop: Stop, why: string): void {
  const error = `${why}, so the process ends without closing everything`;
  const exit = (): void => void exitProcess(stop.exitCode);
  try {
    writeSummary(stop, [stop.reason, error]);
  } finally {
    // Standard error may be the pipe that nobody reads.
    fs.write(2, `ERROR: ${stop.reason}; ${error}\n`, exit);
    setTimeout(exit, 200);
  }
}

function begin(stop: Stop): void {
  if (stopping) {
    return;
  }
  const { graceSeconds = 0 } = orders;
  stopping = { ...stop, since: Date.now() };
  Atomics.store(shared, ALARM, stop.exitCode);
  setTimeout(
    () => force(stop, `the run has not stopped within ${graceSeconds} s`),
    graceSeconds * 1000,
  );
}

function hear(signal: StopSignal): void {
  if (stopping && Date.now() - stopping.since > ECHO_MILLIS) {
    force(stopping, `${signal} came again`);
  }
  begin(stopBy(signal));
}

function awaitDeadline(deadline: NonNullable<Orders['deadline']>): void {
  const left = deadline.at - Date.now();
  if (left <= 0) {
    begin(deadline);
  } else {
    setTimeout(() => awaitDeadline(deadline), Math.min(left, LONGEST_TIMER));
  }
}

// Node would call WASI experimental on the user's console.
process.removeAllListeners('warning');

parentPort?.on('message', (given: Orders) => {
  orders = { ...orders, ...given };
  if (given.stop) {
    begin(given.stop);
  }
  if (given.deadline) {
    awaitDeadline(given.deadline);
  }
  given.signals?.forEach((signal) => onSignal(signal, () => hear(signal)));
  Atomics.store(shared, LISTENS, 1);
  Atomics.notify(shared, LISTENS);
});
