/** All that passes between a caller and a worker, as plain data. */
import type { AllowedUse } from '../core/guards/allowances';
import type { LogLevel, LogRecord } from '../core/log/logger';
import type { DefinitionKind } from '../core/model/definition';
import type { Reference } from '../core/model/loader';
import type { Repository, StoredObject } from '../core/model/repository';
import type { LogBatch } from '../core/run/log-batch';
import type { Counters } from '../core/run/result';
import type { SavedResult } from '../core/run/saved-result';
import type { Settings } from '../core/run/session';
import type { Part } from '../core/run/statistics';
import type { ChainPlan, ChainResult } from '../core/run/chain-plan';
import type { Column } from '../core/values/column';
import type { Flaw } from '../core/variables/settings-file';
import type { RpcPeer, SentError } from './rpc-peer';

export type Pairs = readonly (readonly [string, string])[];
/** Without a value, the name is removed. */
export type Changes = readonly (readonly [string, string | undefined])[];

/**
 * The only thing that goes through the queue, and that sealed: where a worker can ask for a piece
 * of work.
 */
export interface Invitation {
  /** The same for all invitations of one process. */
  readonly caller: string;
  /** The time zone of its machine. */
  readonly zone: string;
  readonly host: string;
  readonly port: number;
  /** Good for one connection. */
  readonly token: string;
}

/** A worker's first message. */
export interface Greeting {
  readonly token: string;
  readonly name: string;
  readonly version: string;
}

export interface SentOrigin {
  readonly label: string;
  readonly file: string | undefined;
  readonly repositoryDirectory: string | undefined;
}

export interface SentDefinition {
  readonly xml: string;
  readonly origin: SentOrigin;
}

/** A run above the one that is sent out. */
export interface SentAncestor {
  readonly kind: DefinitionKind;
  readonly name: string;
  readonly origin: SentOrigin;
  readonly variables: Pairs;
  readonly parameters: Pairs;
  readonly startedAt: number;
  readonly batch: LogBatch;
}

/** A run and what it sees around it. */
export interface RunRequest {
  readonly definition: SentDefinition;
  readonly level: LogLevel;
  readonly variables: Pairs;
  readonly parameters: Pairs;
  readonly arguments: readonly string[];
  /** The outermost first. */
  readonly ancestors: readonly SentAncestor[];
  readonly properties: Pairs;
  readonly flaws: readonly (readonly [string, Flaw])[];
  readonly settings: Settings;
  readonly repository: Pick<Repository, 'name' | 'user'> | undefined;
  readonly folder: string;
  /**
   * Files that exist for the caller, and whose absence would change the result without an error.
   */
  readonly needs: readonly string[];
}

/** The variables that a run has set outside itself. */
export interface Traces {
  /** For each of the request's ancestors. */
  readonly ancestors: readonly Changes[];
  readonly properties: Changes;
  readonly allowed: readonly AllowedUse[];
}

export interface CallRequest extends RunRequest {
  readonly previous: SavedResult & { readonly entryNr: number; readonly log: string };
}

export interface SentFailure extends SentError {
  readonly file: string;
  readonly place?: string;
}

export interface CallOutcome {
  readonly result: SavedResult;
  /** The result has the rows that the call was handed, or a transformation has none to give. */
  readonly keepsRows: boolean;
  readonly parts: ReadonlyMap<string, Part>;
  readonly variables: Pairs;
  readonly failures: readonly SentFailure[];
  readonly traces: Traces;
}

/** The copies with one number of some steps in a row. */
export interface LaneRequest extends RunRequest {
  readonly steps: readonly string[];
  readonly copy: number;
  readonly startedAt: number;
  readonly batch: LogBatch;
  /** For each channel into the lane. */
  readonly inputs: readonly {
    readonly columns: readonly Column[] | undefined;
    readonly parcels: number;
  }[];
}

export type Counts = Omit<Counters, 'add'>;

export interface LaneOutcome {
  /** For each step. */
  readonly counts: readonly Counts[];
  /** For each channel out of the lane. */
  readonly columns: readonly (readonly Column[] | undefined)[];
  readonly failures: readonly SentFailure[];
  readonly stopped: boolean;
  readonly files: SavedResult;
  readonly traces: Traces;
}

/** Something by which a run is more than a function of what it is handed. */
export interface Effect {
  /** Such as `step "Load" of orders.ktr`. */
  readonly place: string;
  /** It may change the outside world. If not, it looks at what the call before it has left. */
  readonly writes: boolean;
}

export interface CallerService {
  log(record: LogRecord): void;
  /** What a script prints. */
  print(output: { stream: 'stdout' | 'stderr'; text: string }): void;
  /**
   * The worker goes on only with a yes, so the caller always knows whether work may have written.
   */
  permit(effect: Effect): boolean;
  load(wanted: {
    reference: Reference;
    from: SentOrigin;
    variables: Pairs;
  }): Promise<SentDefinition>;
  stored(
    wanted: { kind: DefinitionKind } & ({ id: string } | { directory: string; name: string }),
  ): Promise<SentDefinition | undefined>;
  list(wanted: {
    what: DefinitionKind | 'directory';
    directory: string;
  }): Promise<string[] | undefined>;
  objects(wanted: { kind: DefinitionKind; directory: string }): Promise<StoredObject[]>;
  /** A parcel is some rows, encoded. */
  takeParcel(wanted: { channel: number; at: number }): Buffer;
  giveParcel(given: { channel: number; parcel: Buffer }): void;
  progress(counts: readonly Counts[]): void;
}

export interface WorkerService {
  call(request: CallRequest): Promise<CallOutcome>;
  lane(request: LaneRequest): Promise<LaneOutcome>;
  /** Whether the chain could be built, for `apply`. */
  chain(plan: ChainPlan): Promise<boolean>;
  apply(block: Buffer): ChainResult | undefined;
  stop(nothing: undefined): void;
}

export type WorkerPeer = RpcPeer<WorkerService, CallerService>;
export type CallerPeer = RpcPeer<CallerService, WorkerService>;
