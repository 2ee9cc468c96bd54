/**
 * The lines of a state file, version 2. Every later release must read what this one writes: see
 * docs/operations.md before changing them.
 */
import { createHash } from 'node:crypto';
import type { SavedResult } from '../../core/run/saved-result';

export const FORMAT = 'pan-kitchen state';
export const VERSION = 2;

/** The key of the outermost job's run. */
export const ROOT = 'root';

/** What a run was asked to do. Secret values are left out. */
export interface Request {
  readonly parameters: Readonly<Record<string, string>>;
  readonly arguments: readonly string[];
}

export interface Header extends Request {
  readonly format: string;
  readonly version: number;
  readonly job: string;
  readonly startedAt?: number;
  /** The defaults of the parameters that were not given. */
  readonly defaults?: Readonly<Record<string, string>>;
  /** The runs that are to follow this one. */
  readonly waiting: readonly Request[];
}

/** The depth of the job whose variable it is, or 0 for the JVM. Null for one that is removed. */
export type Change = readonly [depth: number, name: string, value: string | null];

export type EntryName = readonly [name: string, copy: number];

/** A result, as far as it differs from the one before. */
export interface ResultChange extends Omit<SavedResult, 'rows'> {
  readonly isFaulty: boolean;
  readonly isRefused: boolean;
  /** The number of its rows; none if it hands on those that it got. */
  readonly rows?: number;
  /** `files` has only those that it added. */
  readonly keepsFiles: boolean;
}

/** A job has begun: the outermost one, a called one, or another turn of one that repeats. */
export interface JobRecord {
  readonly type: 'job';
  readonly key: string;
  readonly name: string;
  /** The entry that called it. */
  readonly inside?: string;
  /** Of earlier turns. */
  readonly changes: readonly Change[];
  /** The entries that it begins with. */
  readonly next: readonly EntryName[];
  /** If those are not START: what each of them gets. */
  readonly previous?: readonly { readonly nr: number; readonly result: SavedResult }[];
}

/** An entry has ended. Each time that it is reached, it has another key. */
export interface EntryRecord {
  readonly type: 'entry';
  readonly key: string;
  readonly job: string;
  /** The entry before it, or else its job. */
  readonly after: string;
  readonly entry: EntryName;
  /** Of its settings. */
  readonly digest: string;
  readonly result: ResultChange;
  readonly changes: readonly Change[];
  /** Those of its job that it has changed. */
  readonly parameters?: readonly (readonly [string, string])[];
  readonly next: readonly EntryName[];
  /** With the other answer, the job could have succeeded. */
  readonly couldTurn: boolean;
}

/** A transformation or job that an entry called has succeeded. */
export interface CallRecord {
  readonly type: 'call';
  readonly key: string;
  readonly inside: string;
  readonly result: ResultChange;
  readonly changes: readonly Change[];
  readonly variables: readonly (readonly [string, string])[];
}

/** The false answer of this entry has made its job fail. */
export interface DeciderRecord {
  readonly type: 'decider';
  readonly key: string;
}

/** A part of the result rows of that number. */
export interface RowsRecord {
  readonly type: 'rows';
  readonly number: number;
  readonly rows: SavedResult['rows'];
}

export type StateRecord = JobRecord | EntryRecord | CallRecord | DeciderRecord | RowsRecord;

export interface State {
  readonly header: Header;
  readonly records: readonly StateRecord[];
}

export function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, 16);
}

/** A key stands for the whole way that has led to an entry, so a later run arrives at the same. */
export const keyOfNext = (after: string, at: number): string => digestOf([after, at]);

export const keyOfCall = (entry: string, call: number): string => `${entry}.${call}`;
