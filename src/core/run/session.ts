import type { Threads } from '../engine/spreading';
import type { StepType } from '../engine/step';
import type { TransformationRun } from '../engine/transformation-run';
import { UnsupportedError } from '../errors';
import type { VirtualFile } from '../files/virtual-file';
import type { Allowances } from '../guards/allowances';
import type { EntryType } from '../job/entry';
import type { JobRun } from '../job/job-run';
import type { Logger } from '../log/logger';
import type { Loader } from '../model/loader';
import type { Spec } from '../model/options';
import type { Login, Repository } from '../model/repository';
import type { XmlNode } from '../model/xml';
import { sameName } from '../names';
import type { Cluster } from './cluster';
import type { Run } from './run';

/**
 * From a type's id to the module that implements it, so that a run loads only what its file uses.
 */
export type Registry<T> = Readonly<Record<string, () => Promise<{ readonly default: T }>>>;

export interface Settings {
  /** Inputs of one step must have the same layout. */
  readonly safeMode?: boolean;
  /** Any warning is a failure. */
  readonly strict?: boolean;
  /** Where Kettle's way is wanted in the place of the guards: `KIND[:FILE[:STEP]]`. */
  readonly allow?: readonly string[];
  /** Rows to a batch. It changes speed and memory, never a result. */
  readonly batchSize?: number;
  /** The most threads to use; one for each core unless given. */
  readonly threads?: number;
  /**
   * Nothing is to be written on the side, such as log tables and error files, and nothing
   * committed.
   */
  readonly readOnly?: boolean;
  /** Transformations fill their metrics log table. */
  readonly metrics?: boolean;
  /**
   * The start of an earlier run, of which text and spreadsheet input read only the lines that
   * failed.
   */
  readonly replay?: number;
  /** A connection that `connections` does not replace is refused. */
  readonly connectionsOnly?: boolean;
  /** By a connection's name, the URL of the database to use in its place. */
  readonly connections?: Readonly<Record<string, string>>;
}

export interface ConnectionChecks {
  /** Refuses a connection of a type that we cannot reach. */
  refuseUnreachableDatabases(run: Run, spec: Spec, node: XmlNode): Promise<void>;
  /** Fails on a connection whose driver is not installed. */
  requireDrivers(run: Run, spec: Spec, node: XmlNode): Promise<void>;
}

/** What all runs started by one command or library call share. */
export interface Session {
  readonly steps: Registry<StepType>;
  readonly entries: Registry<EntryType>;
  readonly loader: Loader;
  readonly settings: Settings;
  readonly allowances: Allowances;
  /** Opens a repository of repositories.xml. The caller must close it. */
  readonly openRepository?: (name: string, login: Login, log: Logger) => Promise<Repository>;
  /** Without it there is one thread. */
  readonly threads?: Threads;
  /** Checks the connections that an entry's options name, before the job's first entry. */
  readonly connectionChecks?: ConnectionChecks;
  /** Writes a run's first record into its log tables, and sees to the others. */
  readonly recordLogTables?: (run: TransformationRun | JobRun) => Promise<void>;
  /** Hears of every run, nested ones included, before it starts. */
  readonly onRun?: (run: Run) => void;
  /** Hears of every run after its checks, before it opens or changes anything. */
  readonly onBuilt?: (run: Run) => void | Promise<void>;
  /** The body of the server's reply, if a request waits for the run. */
  readonly reply?: VirtualFile;
  readonly cluster?: Cluster;
  /** It works for a cluster. */
  readonly isWorker?: boolean;
}

/** Kettle finds a type in any letter case. */
export async function loadType<T>(
  registry: Registry<T>,
  id: string,
  what: 'step' | 'job entry',
): Promise<T> {
  const key = Object.hasOwn(registry, id)
    ? id
    : Object.keys(registry).find((known) => sameName(known, id));
  if (key === undefined) {
    throw new UnsupportedError(`the ${what} type ${id} is not supported; a plugin can add it`);
  }
  return (await registry[key]()).default;
}
