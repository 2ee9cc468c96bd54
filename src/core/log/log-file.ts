import { KettleError, messageOf } from '../errors';
import { ScratchFile } from '../files/scratch-file';
import type { VirtualFile } from '../files/virtual-file';
import type { LogFormat, Logger } from './logger';
import { textFormat } from './text-lines';

export interface LogFileOptions {
  readonly append: boolean;
  readonly format?: LogFormat;
}

const MOST_HELD = 256 * 1024;

/**
 * The text that a slow file has not yet taken. Logging cannot wait, so all but the latest of it
 * goes to disk.
 */
class Backlog {
  private readonly older = new ScratchFile();
  private taken = 0;
  private latest = '';

  add(text: string): void {
    this.latest += text;
    if (this.latest.length < MOST_HELD) {
      return;
    }
    this.older.append(Buffer.from(this.latest));
    this.latest = '';
  }

  take(): Buffer | undefined {
    const length = Math.min(this.older.size - this.taken, MOST_HELD);
    if (length > 0) {
      return this.older.read((this.taken += length) - length, length);
    }
    const { latest } = this;
    this.clear();
    return latest ? Buffer.from(latest) : undefined;
  }

  clear(): void {
    this.older.close();
    this.taken = 0;
    this.latest = '';
  }
}

/**
 * Copies a channel into a file. The function that it gives ends that, and throws if a line could
 * not be written.
 */
export async function logToFile(
  log: Logger,
  file: VirtualFile,
  { append, format = textFormat }: LogFileOptions,
): Promise<() => Promise<void>> {
  const fail = (error: unknown): never => {
    throw new KettleError(`the log file cannot be written: ${messageOf(error)}`, { cause: error });
  };
  const sink = await file.create({ append }).catch(fail);
  const backlog = new Backlog();
  let failure: unknown;
  let writing: Promise<void> | undefined;
  const giveUp = (error: unknown): void => {
    failure ??= error;
    stop();
    backlog.clear();
    log.warn(`the run goes on without its log file: ${messageOf(error)}`);
  };
  const drain = async (first: Buffer): Promise<void> => {
    try {
      for (let bytes: Buffer | undefined = first; bytes; bytes = backlog.take()) {
        await sink.write(bytes);
      }
    } catch (error) {
      giveUp(error);
    }
    writing = undefined;
  };
  const write = (text: string): void => {
    try {
      if (writing) {
        backlog.add(text);
      } else {
        writing = drain(Buffer.from(text));
      }
    } catch (error) {
      giveUp(error);
    }
  };
  const stop = log.listen(format(write));
  return async () => {
    stop();
    await writing;
    await sink.close().catch((error: unknown) => void (failure ??= error));
    if (failure) {
      fail(failure);
    }
  };
}
