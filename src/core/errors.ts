import type { GuardKind, Reach } from './guards/kinds';
import { maskSecrets } from './log/secrets';

/** What kind of failure it is. Code asks for this and for the details, never for the message. */
export type ErrorCode =
  | 'failed'
  | 'bad-definition'
  | 'bad-row'
  | 'unknown-field'
  /** A called transformation or job cannot be found. */
  | 'missing-call'
  | 'connection'
  /** The site does not say which database a JNDI name stands for. */
  | 'missing-jndi-source'
  | RefusalCode;

const REFUSALS = ['unsupported', 'missing-dependency', 'limit', 'forbidden'] as const;

/** We do not do what Kettle would have done. */
type RefusalCode = (typeof REFUSALS)[number];

export interface ErrorDetails {
  /** The user's text at fault, such as the name of a field or an encoding. */
  readonly subject?: string;
  /** The names among which the subject was looked for. */
  readonly candidates?: readonly string[];
  /** The name of the connection at fault. */
  readonly connection?: string;
  /** The Java class that needs a JVM or a jar which this machine lacks. */
  readonly jvmClass?: string;
  /** The refusals of all such classes in the same code, by class. */
  readonly missingClasses?: ReadonlyMap<string, KettleError>;
  /** The guard that has raised it. */
  readonly guard?: { readonly kind: GuardKind; readonly fails: Reach };
  /** The message without the place that it starts with. */
  readonly reason?: string;
  readonly cause?: unknown;
}

/** An expected failure: its message is for the user, and no stack trace is shown. */
export class KettleError extends Error {
  /** The code of its instances, unless one is given. */
  static readonly code: ErrorCode = 'failed';
  readonly code: ErrorCode;
  readonly details: ErrorDetails;

  constructor(message: string, given: ErrorDetails & { readonly code?: ErrorCode } = {}) {
    super(message, 'cause' in given ? { cause: given.cause } : undefined);
    this.code = given.code ?? new.target.code;
    this.details = given;
  }
}

/** The error itself or the nearest of its causes that passes the test. */
export function findError(
  error: unknown,
  test: (error: KettleError) => boolean,
): KettleError | undefined {
  if (error instanceof KettleError && test(error)) {
    return error;
  }
  return error instanceof Error ? findError(error.cause, test) : undefined;
}

/** Whether the error or one of its causes has the code. */
export function hasCode(error: unknown, wanted: ErrorCode): boolean {
  return findError(error, ({ code }) => code === wanted) !== undefined;
}

/** The package that Node has not found, if that is the error. Packages load in many places. */
function missingPackage(error: unknown): string | undefined {
  const isNotFound = /^(ERR_)?MODULE_NOT_FOUND$/.test(codeOf(error) ?? '');
  return isNotFound ? /'([@\w][^':]*)'/.exec((error as Error).message)?.[1] : undefined;
}

function lacksPackage(error: unknown): boolean {
  const { cause } = Object(error) as Error;
  return missingPackage(error) !== undefined || (cause !== undefined && lacksPackage(cause));
}

/**
 * Whether it comes from a refusal of ours. No handling that a definition has for its own errors may
 * forgive that: Kettle would not have failed there, so the run would end well with other data.
 */
export function isRefusal(error: unknown): boolean {
  return REFUSALS.some((code) => hasCode(error, code)) || lacksPackage(error);
}

/** Whether a guard has raised it, or one of its causes. */
export function isHarm(error: unknown): boolean {
  return findError(error, ({ details }) => details.guard !== undefined) !== undefined;
}

/** Whether an error hop or "ignore errors" may take it. */
export function isForgivable(error: unknown): boolean {
  const failsRun = ({ details: { guard } }: KettleError): boolean =>
    !!guard && guard.fails !== 'row';
  return !isRefusal(error) && !findError(error, failsRun);
}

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
export class DefinitionError extends KettleError {
  static override readonly code = 'bad-definition';
}

/** A type or option that is not implemented. */
export class UnsupportedError extends StartupError {
  static override readonly code = 'unsupported';
}

/** Something that must be installed beside us, such as Java or a jar, is not. */
export class MissingDependencyError extends KettleError {
  static override readonly code = 'missing-dependency';
}

export interface DataErrorDetails {
  /** The field at fault; several are joined as the step's error rows show them. */
  readonly field?: string;
  /** The code for the error hop, where it is not the step's usual one. */
  readonly code?: string;
  /** For the error hop, in the place of the message. */
  readonly description?: string | null;
  /** The number of faults in the row, for the error hop. */
  readonly count?: number;
  /** The row's place in its source, such as `orders.csv line 1,204`. */
  readonly where?: string;
  /** The text at fault. */
  readonly subject?: string;
  readonly guard?: ErrorDetails['guard'];
  readonly cause?: unknown;
}

/**
 * A fault of one row. It goes to the step's error hop if there is one, and fails the run otherwise.
 */
export class DataError extends KettleError {
  static override readonly code = 'bad-row';
  /** A stack trace takes longer than all else that a rejected row needs. Only scripts ask for one. */
  static isTraced = false;

  constructor(
    readonly reason: string,
    override readonly details: DataErrorDetails = {},
  ) {
    const { where, field, cause } = details;
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = DataError.isTraced ? stackTraceLimit : 0;
    super([where, field && `field "${field}"`, reason].filter(Boolean).join(': '), { cause });
    Error.stackTraceLimit = stackTraceLimit;
  }

  /** Any error as a row's fault, with the details that it lacks filled in. */
  static from(error: unknown, details: DataErrorDetails = {}): DataError {
    if (!(error instanceof DataError)) {
      return new DataError(messageOf(error), { ...details, cause: error });
    }
    const isComplete =
      error.constructor === DataError &&
      Object.keys(details).every((name) => name in error.details);
    return isComplete ? error : new DataError(error.reason, { ...details, ...error.details });
  }
}

export function messageOf(error: unknown): string {
  if (typeof error !== 'object' || error === null || !('message' in error)) {
    return String(error);
  }
  const name = missingPackage(error);
  if (name) {
    return `the package '${name}' is not installed; unpack pan-kitchen's archive whole, or run "npm ci" in its folder`;
  }
  // A refused connection to a name with several addresses has no message of its own.
  if (error.message === '' && 'errors' in error && Array.isArray(error.errors)) {
    return messageOf(error.errors[0]);
  }
  return String(error.message);
}

/** The message without the place that it starts with, for where that place is shown anyway. */
export function reasonOf(error: unknown): string {
  return (error instanceof KettleError && error.details.reason) || messageOf(error);
}

/** The `code` of a system or driver error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return typeof error === 'object' &&
    error !== null &&
    'code' in error &&
    !(error instanceof KettleError)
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
export function quote(given: string): string {
  // The rest of a secret that is cut would no longer be known for one.
  const text = given.length > 200 ? maskSecrets(given.slice(0, 20_000)) : given;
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
