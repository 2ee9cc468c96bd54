import type { Logger } from '../core/log/logger';
import type { Definition, DefinitionKind } from '../core/model/definition';
import type { Session } from '../core/run/session';
import type { Execution, RunResult } from '../library/execution';
import type { CommandLine } from './command-line';

export interface CommandContext {
  readonly tool: Tool;
  readonly line: CommandLine;
  readonly log: Logger;
  readonly session: Session;
  /** The definition that the command line names. What it throws gives the exit code for a failure to load. */
  readonly load: () => Promise<Definition>;
}

/** Gives the exit code. */
export type Command = (context: CommandContext) => Promise<number>;

export interface CliOption {
  readonly name: string;
  /** The value's name in the help; none for a switch. In brackets if it may be left out, and then never the next word. */
  readonly value?: string;
  /** None for an option that only Kettle's own tools pass. */
  readonly about?: string;
  readonly heading?: string;
  /** One that Kettle lacks: it does not take `/`, so that no path given as an argument turns into it. */
  readonly ours?: boolean;
  /** Does something else than run. Its module is loaded only when asked for. */
  readonly command?: () => Promise<{ readonly default: Command }>;
}

/** What sets pan and kitchen apart. */
export interface Tool {
  readonly name: 'pan' | 'kitchen';
  /** The subject of its log lines. */
  readonly title: string;
  readonly kind: DefinitionKind;
  readonly options: readonly CliOption[];
  /** The exit code for a file or repository that cannot be read at all. */
  readonly unreadableCode: number;
  /** The exit code for a log file that cannot be opened. */
  readonly logFileCode: number;
  /** The exit code of a run that has failed. */
  failureCode(result: RunResult, execution: Execution): number;
}
