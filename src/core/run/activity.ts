import fs from 'node:fs';
import { count } from '../errors';
import { resolveFile } from '../files/resolve';
import type { VirtualFile } from '../files/virtual-file';
import type { Logger } from '../log/logger';
import type { DefinitionKind, DefinitionOf } from '../model/definition';
import type { Reference } from '../model/loader';
import { undefinedNamesIn, undefinedVariable } from '../variables/references';
import { Variables } from '../variables/variables';
import { Cleanup, type Closer } from './cleanup';
import type { ResultFileDetails } from './result';
import type { Run } from './run';

/**
 * What a step and a job entry both get from the run around them. Code that serves both takes this.
 */
export abstract class Activity<R extends Run = Run> {
  readonly variables: Variables;
  protected readonly cleanup = new Cleanup();
  private readonly warnings = new Map<string, number>();

  constructor(
    readonly run: R,
    readonly name: string,
    readonly log: Logger,
  ) {
    this.variables = new Variables(run.variables);
  }

  /** Hand it to whatever may wait: sockets, timers, child processes. */
  get signal(): AbortSignal {
    return this.run.signal;
  }

  /** The file of that name, whose variables are already replaced. */
  file(name: string): VirtualFile {
    const file = this.fileToTest(name);
    const [variable] = undefinedNamesIn(name, this.variables);
    if (variable && !(file.localPath && fs.existsSync(file.localPath))) {
      undefinedVariable.trip({ variable, text: name });
    }
    return file;
  }

  /** As `file`, for the question whether it is there. Its name may hold an undefined variable. */
  fileToTest(name: string): VirtualFile {
    return resolveFile(name, this.variables, this);
  }

  /** The transformation or job that a `reference` option names. */
  load<K extends DefinitionKind>(kind: K, reference: Reference): Promise<DefinitionOf<K>> {
    return this.run.session.loader.load(
      kind,
      reference,
      this.run.definition.origin,
      this.variables,
    );
  }

  /**
   * Registers what to close or commit at the end. It runs however the end comes, the latest first.
   */
  onClose(closer: Closer): void {
    this.cleanup.add(closer);
  }

  /** Closes a client that takes no signal: at the end, or at once if the run stops. It ignores a failure. */
  closeOnStop(close: () => Promise<unknown>): void {
    const closeQuietly = (): Promise<unknown> => close().catch(() => undefined);
    const interrupt = (): void => void closeQuietly();
    this.signal.addEventListener('abort', interrupt);
    this.onClose(() => {
      this.signal.removeEventListener('abort', interrupt);
      return closeQuietly();
    });
  }

  /**
   * For what the user should know although nothing is wrong or lost; harm is for a guard. Logs the
   * first case of a `topic` and counts the rest.
   */
  warn(topic: string, message: () => string): void {
    const seen = this.warnings.get(topic) ?? 0;
    this.warnings.set(topic, seen + 1);
    if (seen === 0) {
      this.log.warn(message());
    }
  }

  /**
   * Hears that there is nothing to read, since a file that is named but not required is missing.
   */
  noteMissing?(file: VirtualFile): void;

  abstract addResultFile(file: VirtualFile, details?: ResultFileDetails): void;

  /** For the engine. */
  async close(succeeded: boolean, onError: (error: unknown) => void): Promise<void> {
    await this.cleanup.run(succeeded, onError);
    for (const [topic, seen] of this.warnings) {
      if (seen > 1) {
        this.log.basic(`${topic}: ${count(seen)} times in all`);
      }
    }
  }
}
