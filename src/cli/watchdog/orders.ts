/** What the main thread tells the watchdog. */
import { EXIT } from '../exit-codes';

/** The places in the memory that the two share. */
export const ALARM = 0;
export const LISTENS = 1;

export interface Stop {
  readonly reason: string;
  readonly exitCode: number;
}

/** A report that the watchdog completes and writes if it has to end the process. */
export interface LastSummary {
  readonly path: string;
  /** As JSON, with its secrets masked. */
  readonly report: string;
}

export interface Orders {
  readonly signals?: readonly StopSignal[];
  /** How long a run may take to stop. */
  readonly graceSeconds?: number;
  readonly deadline?: Stop & { readonly at: number };
  readonly summary?: LastSummary;
  /** The main thread has begun to stop. */
  readonly stop?: Stop;
}

const SIGNAL_CODES = { SIGINT: EXIT.interrupted, SIGTERM: EXIT.terminated, SIGHUP: EXIT.hungUp };

export type StopSignal = keyof typeof SIGNAL_CODES;

export function stopBy(signal: StopSignal): Stop {
  return { reason: `stopped by ${signal}`, exitCode: SIGNAL_CODES[signal] };
}

const STATUS: Readonly<Record<number, string | undefined>> = {
  [EXIT.locked]: 'locked',
  [EXIT.timedOut]: 'timed out',
  ...Object.fromEntries(Object.values(SIGNAL_CODES).map((code) => [code, 'stopped'])),
};

/** For the summary of a run that has not succeeded. */
export const statusOf = (exitCode: number): string => STATUS[exitCode] ?? 'failed';
