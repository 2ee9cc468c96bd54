import type { Logger } from '../core/log/logger';
import type { Definition, DefinitionKind } from '../core/model/definition';
import type { Result } from '../core/run/result';
import type { Run } from '../core/run/run';
import type { Session } from '../core/run/session';
import type { Execution, RunResult } from '../library/execution';
import type { CommandLine } from './command-line';
import type { Stopper } from './stopper';

export interface CommandContext {
  readonly tool: Tool;
  readonly line: CommandLine;
  readonly log: Logger;
  readonly session: Session;
  /** The first ones so far, at any log level. */
  readonly warnings: readonly string[];
  /**
   * The definition that the command line names. What it throws gives the exit code for a failure to
   * load.
   */
  readonly load: () => Promise<Definition>;
}

/** Gives the exit code. */
export type Command = (context: CommandContext) => Promise<number>;

/** How a run has ended. */
export interface Outcome {
  readonly success: boolean;
  readonly exitCode: number;
  readonly errors: readonly string[];
  /** None if the definition could not be loaded. */
  readonly root?: Run;
}

export interface RunRequest {
  readonly parameters: Readonly<Record<string, string>>;
  readonly arguments: readonly string[];
  readonly variables?: Readonly<Record<string, string>>;
  readonly previous?: Result;
}

export interface Hooks {
  /** What it adds to the session of the run. */
  readonly session?: Partial<Session>;
  /** Hears of every run, nested ones included, before it starts. */
  readonly onRun?: (run: Run) => void;
  /** Hears of every run when its steps and hops are there, before it opens anything. */
  readonly onBuilt?: (run: Run) => void;
  /** In the place of `after`: changes the outcome, also for the watchers that end after it. */
  readonly amend?: (outcome: Outcome) => Outcome;
  /** Changes what the run is asked to do. */
  readonly request?: (given: RunRequest) => RunRequest;
  /** After a run that has succeeded: whether another is to follow. */
  readonly again?: () => boolean;
  readonly after?: (outcome: Outcome) => void | Promise<void>;
}

export interface WatchContext extends CommandContext {
  /** Ends the run early, as a signal does. */
  readonly stop: (reason: string, exitCode: number) => void;
  readonly stopper: Stopper;
}

/** Accompanies a run. Watchers begin in the order of their options, and end in reverse. */
export type Watcher = (context: WatchContext) => Hooks | Promise<Hooks>;

export interface CliOption {
  readonly name: string;
  /**
   * The value's name in the help; none for a switch. In brackets if it may be left out, and then
   * never the next word.
   */
  readonly value?: string;
  /** The values that it takes, in any letter case. An empty one means the first. */
  readonly choices?: readonly string[];
  /** Each value must be `NAME=VALUE`. */
  readonly takesPairs?: boolean;
  /** None for an option that only Kettle's own tools pass. */
  readonly about?: string;
  readonly heading?: string;
  /**
   * One that Kettle lacks: it does not take `/`, so that no path given as an argument turns into
   * it.
   */
  readonly ours?: boolean;
  /** Does something else than run. Its module is loaded only when asked for. */
  readonly command?: () => Promise<{ readonly default: Command }>;
  /** The one other command that it may be given with. */
  readonly goesWith?: string;
  readonly watcher?: () => Promise<{ readonly default: Watcher }>;
}

/** What sets pan and kitchen apart. */
export interface Tool {
  readonly name: 'pan' | 'kitchen';
  /** The subject of its log lines. */
  readonly title: string;
  readonly kind: DefinitionKind;
  readonly options: readonly CliOption[];
  /** For the help: the words after its name. */
  readonly examples: readonly string[];
  /** The exit code for a file or repository that cannot be read at all. */
  readonly unreadableCode: number;
  /** The exit code for a log file that cannot be opened. */
  readonly logFileCode: number;
  /** The exit code of a run that has failed. */
  failureCode(result: RunResult, execution: Execution): number;
}
