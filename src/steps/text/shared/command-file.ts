import { PassThrough } from 'node:stream';
import { KettleError, quote, type Step } from '../../../core/engine';
import type { Sink } from '../../../core/files/virtual-file';
import { WriteOnlyFile } from '../../../core/files/write-only-file';
import { defineGuard } from '../../../core/guards';

const failedCommand = defineGuard<{ command: string; status: number }>({
  kind: 'ignored-failures',
  fails: 'run',
  sentence: ({ command, status }) => `${command} ended with exit status ${status}`,
});

/** The standard input of a program. As in Java, its command is split at spaces, with no shell. */
export class CommandFile extends WriteOnlyFile {
  readonly path = '/command';
  readonly uri: string;

  constructor(
    private readonly command: string,
    private readonly step: Step,
  ) {
    super();
    this.uri = `the command ${quote(command)}`;
  }

  async create(): Promise<Sink> {
    const { command, step, uri } = this;
    const { runProgram } = await import('../../../core/process/run-program');
    const input = new PassThrough();
    let isOver = false;
    const ended = runProgram({
      command: command.trim().split(/\s+/),
      isScript: true,
      signal: step.signal,
      input,
      onOutput: (line) => step.log.basic(`(stdout) ${line}`),
      onError: (line) => step.log.basic(`(stderr) ${line}`),
    }).finally(() => (isOver = true));
    ended.catch(() => undefined);
    let closed: Promise<void> | undefined;
    let onEnd = (): void => undefined;
    void ended.then(
      () => onEnd(),
      () => onEnd(),
    );

    async function finish(): Promise<void> {
      input.end();
      const status = await ended;
      if (status !== 0) {
        failedCommand.trip({ command: uri, status });
      }
    }

    return {
      async write(bytes) {
        if (!isOver && bytes.length > 0) {
          await new Promise<unknown>((resume) => {
            onEnd = () => resume(undefined);
            // The caller may use its buffer again while the program has yet to read this.
            input.write(Buffer.from(bytes), resume);
          });
        }
        if (bytes.length > 0 && (isOver || input.destroyed)) {
          throw new KettleError(
            `${uri} ended with exit status ${await ended} before it had read all rows`,
          );
        }
      },
      close: () =>
        (closed ??= step.signal.aborted
          ? ended.then(
              () => undefined,
              () => undefined,
            )
          : finish()),
    };
  }
}
