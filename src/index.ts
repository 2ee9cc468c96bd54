/** The library: see docs/library.md. */
import { resolveFile } from './core/files/resolve';
import { Logger } from './core/log/logger';
import type { Definition } from './core/model/definition';
import { Loader } from './core/model/loader';
import type { Login, Repository } from './core/model/repository';
import { ensureEnvironment, loadEnvironment } from './core/variables/environment';
import { Execution, type ExecutionOptions, type RunResult } from './library/execution';
import { withOwnProperties } from './core/variables/own-properties';
import { openRepository as openNamed } from './library/session';

export type { AllowedUse } from './core/guards/allowances';
export type { LogLevel, LogRecord } from './core/log/logger';
export type { ValueType } from './core/values/value';
export type { StepCounts } from './library/execution';
export type { RowFeed } from './library/record-feed';
export type { FieldValue, RowRecord } from './library/records';
export type { FileReport } from './inspect/check/checker';
export type { Lineage } from './inspect/lineage';
export type { TapResult } from './verify/tap';
export {
  check,
  compare,
  diff,
  lineage,
  recordTest,
  runTests,
  type VerifyOptions,
} from './library/verifying';
export type { CompareReport } from './verify/compare';
export type { PartReport, Report, Status } from './verify/report';
export type { Comparison, RowDifference } from './verify/rows/compare-rows';
export type { Definition, Execution, ExecutionOptions, Login, Repository, RunResult };

/**
 * Reads kettle.properties again and lays `properties` over it, for the whole process. `load` does
 * that once by itself.
 */
export function configure(properties: Readonly<Record<string, string>> = {}): void {
  loadEnvironment(process.env, properties);
}

/** Reads a .ktr or .kjb file. It can then be run any number of times. */
export async function load(file: string): Promise<Definition> {
  ensureEnvironment();
  return new Loader().loadFile(resolveFile(file));
}

/**
 * Opens a repository of repositories.xml. Hand it to runs as the option `repository`, and close it
 * at the end.
 */
export function openRepository(name: string, login: Login = {}): Promise<Repository> {
  ensureEnvironment();
  return openNamed(name, login, new Logger('', 'Nothing'));
}

/** A run that has not started, for reading a step's rows, feeding rows or aborting. */
export function prepare(definition: Definition, options?: ExecutionOptions): Execution {
  const execution = new Execution(definition, options);
  execution.surround = withOwnProperties;
  return execution;
}

/** Runs a file or a loaded definition to its end. It rejects only if the file cannot be loaded. */
export async function run(
  source: string | Definition,
  options?: ExecutionOptions,
): Promise<RunResult> {
  return prepare(typeof source === 'string' ? await load(source) : source, options).run();
}
