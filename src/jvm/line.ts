/**
 * Calls that hold up this thread until Java answers, for users' code, which cannot wait in another
 * way. They go through two named pipes; java/Line.java is the other half.
 */
import fs from 'node:fs';
import path from 'node:path';
import { codeOf, KettleError, MissingDependencyError, UnsupportedError } from '../core/errors';
import { printers } from '../core/log/console';
import { block, isToEnd, mayBlock } from '../core/run/busy';
import { missingClass } from './class-path';
import { childProcesses } from './installation';
import type { Jvm } from './jvm';
import { frame, frameReader, type Wired } from './wire';

type Reply = readonly [true, Wired] | readonly [false, string, string | null];

const [REPLY, OUT, ERR] = [0, 1, 2];
const LOOK_MILLIS = 10;
/** After these many looks, it is asked whether Java can start at all. */
const DOUBT_LOOKS = 200;
const MOST_LOOKS = 12_000;
const { O_RDONLY, O_WRONLY, O_NONBLOCK } = fs.constants;

/** Opens a pipe once Java reads it. A plain open would wait for ever for a Java that has failed. */
function whenRead(pipe: string, jvm: Jvm): number {
  for (let looks = 0; looks < MOST_LOOKS && !isToEnd(); looks++) {
    try {
      return fs.openSync(pipe, O_WRONLY | O_NONBLOCK);
    } catch (error) {
      if (codeOf(error) !== 'ENXIO') {
        throw error;
      }
    }
    if (looks === DOUBT_LOOKS) {
      jvm.checkStart();
    }
    block(LOOK_MILLIS);
  }
  throw new MissingDependencyError('Java has not started');
}

export class Line {
  /** Why it is of no further use. */
  failure: KettleError | undefined;
  private readonly calls: number;
  private readonly replies: number;
  private readonly buffer = Buffer.allocUnsafe(1 << 16);
  private reply: Reply | undefined;
  private readonly take = frameReader(
    (channel, body) => this.hear(channel, body),
    () => undefined,
  );

  constructor(private readonly jvm: Jvm) {
    if (process.platform === 'win32') {
      throw new UnsupportedError("on Windows, users' code cannot call classes in the JVM");
    }
    let folder = fs.mkdtempSync(`${jvm.lineFolder}-`);
    const pipe = (name: string): string => path.join(folder, name);
    const trials: number[] = [];
    try {
      childProcesses().execFileSync('mkfifo', [pipe('calls'), pipe('replies')]);
      trials.push(fs.openSync(pipe('replies'), O_RDONLY | O_NONBLOCK));
      fs.renameSync(folder, jvm.lineFolder);
      folder = jvm.lineFolder;
      trials.push(whenRead(pipe('calls'), jvm));
      this.calls = fs.openSync(pipe('calls'), O_WRONLY);
      this.replies = fs.openSync(pipe('replies'), O_RDONLY);
    } finally {
      trials.forEach((trial) => fs.closeSync(trial));
      fs.rmSync(folder, { recursive: true, force: true });
    }
    void jvm.ended.then(() => {
      this.failure ??= new MissingDependencyError('Java has ended');
      [this.calls, this.replies].forEach((one) => fs.closeSync(one));
    });
    mayBlock(true);
  }

  /** Whatever goes wrong here is a refusal; what the called code throws is part of the answer. */
  ask<T>(operation: string, args: Wired): T {
    if (this.failure) {
      throw this.failure;
    }
    const reply = this.exchange(frame(0, [operation, args]));
    if (reply[0]) {
      return reply[1] as T;
    }
    throw reply[2]
      ? new MissingDependencyError(missingClass(reply[2]), { jvmClass: reply[2] })
      : new UnsupportedError(`Java cannot make the call: ${reply[1]}`);
  }

  private exchange(message: Buffer): Reply {
    try {
      fs.writeFileSync(this.calls, message);
    } catch (error) {
      this.end('Java has ended', error);
    }
    while (!this.reply) {
      const size = fs.readSync(this.replies, this.buffer);
      if (size === 0) {
        this.end('Java has ended during the call, perhaps by System.exit');
      }
      this.take(Buffer.from(this.buffer.subarray(0, size)));
    }
    const { reply } = this;
    this.reply = undefined;
    return reply;
  }

  private hear(channel: number, body: Wired): void {
    if (channel === REPLY) {
      this.reply = body as Reply;
    } else if (channel === OUT || channel === ERR) {
      printers[channel === OUT ? 'stdout' : 'stderr']((body as Buffer).toString());
    } else if (isToEnd()) {
      // Java sends a pulse during a long call.
      this.end('the call of Java was stopped');
    }
  }

  private end(reason: string, cause?: unknown): never {
    this.jvm.forget();
    throw (this.failure = new MissingDependencyError(reason, { cause }));
  }
}
