import { type ErrorDetails, KettleError, messageOf } from '../core/errors';

export const EXIT = {
  success: 0,
  failed: 1,
  unexpected: 2,
  notStarted: 3,
  /** Something that was to be compared was not. */
  notCompared: 4,
  /** The run has succeeded, so a scheduler must not repeat it. */
  countersDiffer: 5,
  notLoaded: 7,
  /** Kettle's code for a missing plugin and for a command line that cannot be read. */
  unsupported: 8,
  usage: 9,
  /** EX_TEMPFAIL of sysexits.h. */
  locked: 75,
  /** As timeout(1) has it. */
  timedOut: 124,
  hungUp: 129,
  interrupted: 130,
  terminated: 143,
} as const;

/** A failure that has an exit code of its own. */
export class ExitError extends KettleError {
  constructor(
    message: string,
    readonly exitCode: number,
    details?: ErrorDetails,
  ) {
    super(message, details);
  }

  /** The same failure with an exit code. */
  static from(cause: unknown, exitCode: number): ExitError {
    return new ExitError(messageOf(cause), exitCode, { cause });
  }
}

export function exitCodeOf(error: unknown): number {
  return error instanceof ExitError ? error.exitCode : EXIT.unexpected;
}
