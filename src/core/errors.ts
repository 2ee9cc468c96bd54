/** An expected failure: its message is for the user, and no stack trace is shown. */
export class KettleError extends Error {}

/**
 * Something that keeps a step from starting, such as a bad constant. No row moves and pan exits
 * with 3.
 */
export class StartupError extends KettleError {}

/**
 * A failure in `open` or `prepare` that Kettle counts as one of the run. No row moves, but pan
 * exits with 1.
 */
export class RunError extends KettleError {}

/** A file that is not a well-formed definition. */
export class DefinitionError extends KettleError {}

/** A type or option that is not implemented. */
export class UnsupportedError extends StartupError {}

export interface DataErrorDetails {
  /** The field at fault; several are joined as the step's error rows show them. */
  readonly field?: string;
  /** The code for the error hop, where it is not the step's usual one. */
  readonly code?: string;
  /** For the error hop, in the place of the message. */
  readonly description?: string;
  /** The number of faults in the row, for the error hop. */
  readonly count?: number;
  /** The row's place in its source, such as `orders.csv line 1,204`. */
  readonly where?: string;
  readonly cause?: unknown;
}

/**
 * A fault of one row. It goes to the step's error hop if there is one, and fails the run otherwise.
 */
export class DataError extends KettleError {
  constructor(
    readonly reason: string,
    readonly details: DataErrorDetails = {},
  ) {
    const { where, field, cause } = details;
    super([where, field && `field "${field}"`, reason].filter(Boolean).join(': '), { cause });
  }

  /** Any error as a row's fault, with the details that it lacks filled in. */
  static from(error: unknown, details: DataErrorDetails = {}): DataError {
    return error instanceof DataError
      ? new DataError(error.reason, { ...details, ...error.details })
      : new DataError(messageOf(error), { ...details, cause: error });
  }
}

export function messageOf(error: unknown): string {
  if (typeof error !== 'object' || error === null || !('message' in error)) {
    return String(error);
  }
  // A refused connection to a name with several addresses has no message of its own.
  if (error.message === '' && 'errors' in error && Array.isArray(error.errors)) {
    return messageOf(error.errors[0]);
  }
  return String(error.message);
}

/** The `code` of a system or driver error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return typeof error === 'object' && error !== null && 'code' in error
    ? String(error.code)
    : undefined;
}

/**
 * Runs work that Kettle does while a step initialises, so that its failure is a failure to start.
 */
export function atStartup<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof StartupError
      ? error
      : new StartupError(messageOf(error), { cause: error });
  }
}

/** A value for a message: in quotes, with control characters visible, and cut if long. */
export function quote(text: string): string {
  return text.length > 200 ? `${JSON.stringify(text.slice(0, 200))}…` : JSON.stringify(text);
}

/** A count for a message: 1,204. */
export function count(n: number): string {
  return String(n).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** A count with its noun: 1 row, 1,204 rows. */
export function several(n: number, noun: string): string {
  return `${count(n)} ${noun}${n === 1 ? '' : 's'}`;
}
