import { KettleError, messageOf } from '../errors';
import type { VirtualFile } from '../files/virtual-file';
import type { Logger, LogRecord } from './logger';
import { textLines } from './text-lines';

export interface LogFileOptions {
  readonly append: boolean;
  readonly render?: (record: LogRecord) => string;
}

/** Copies a channel into a file. The function that it gives ends that, and throws if a line could not be written. */
export async function logToFile(
  log: Logger,
  file: VirtualFile,
  { append, render = textLines }: LogFileOptions,
): Promise<() => Promise<void>> {
  const fail = (error: unknown): never => {
    throw new KettleError(`the log file cannot be written: ${messageOf(error)}`);
  };
  const sink = await file.create({ append }).catch(fail);
  let failure: unknown;
  let written = Promise.resolve();
  const stop = log.listen((record) => {
    written = written
      .then(() => sink.write(Buffer.from(render(record))))
      .catch((error: unknown) => void (failure ??= error));
  });
  return async () => {
    stop();
    await written;
    await sink.close().catch(fail);
    if (failure) fail(failure);
  };
}
