/**
 * The one place that starts users' programs. Arguments reach the program as they are; no shell
 * reads them.
 */
import { type ChildProcess, type ChildProcessByStdio, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { type Readable, Transform, type Writable } from 'node:stream';
import { codeOf, isRefusal, KettleError, messageOf } from '../errors';
import type { Content } from '../files/virtual-file';
import { limit, limitExceeded } from '../limits';
import { charset } from '../values/charset';
import { GRACE_SECONDS, ChildReaper } from './child-reaper';
import { cmdCommand, isBatchFile, killTreeCommand } from './windows';

export interface Program {
  /** The program and its arguments. */
  readonly command: readonly string[];
  readonly signal: AbortSignal;
  readonly folder?: string;
  /** Added to this process's environment. */
  readonly environment?: Iterable<readonly [string, string]>;
  /** On Windows, cmd.exe starts it, as it does any batch file. */
  readonly isScript?: boolean;
  /** Its standard input. If that fails, the program is killed before it sees an end. */
  readonly input?: Content;
  /** Takes the lines of its output, or else its bytes. */
  readonly onOutput: ((line: string) => void) | Writable;
  onError(line: string): void;
}

const IS_WINDOWS = process.platform === 'win32';
const CAUSES: Readonly<Record<string, string | undefined>> = {
  ENOENT: 'no such program',
  EACCES: 'permission denied',
  E2BIG: 'its arguments and variables are too long',
};

let reaper: ChildReaper | undefined;

/** Windows has no signals, so there a program gets no time to end by itself. */
function killTree(child: ChildProcess, pid: number): void {
  // The number of a process that has ended may be another's by now.
  if (child.exitCode !== null || child.signalCode !== null) {
    return;
  }
  const [program, ...args] = killTreeCommand(pid);
  const killAlone = (): unknown => child.kill();
  spawn(program, args, { stdio: 'ignore', windowsHide: true })
    .on('error', killAlone)
    .on('exit', killAlone);
}

function signalAll(child: ChildProcess, signal: NodeJS.Signals): void {
  const { pid } = child;
  if (pid === undefined) {
    return;
  }
  if (IS_WINDOWS) {
    return killTree(child, pid);
  }
  try {
    process.kill(-pid, signal);
  } catch {
    // All of them have ended already.
  }
}

/** On Windows, programs write in a code page, which the run's charset stands for. */
function textOf(output: Readable): Readable {
  if (!IS_WINDOWS) {
    return output;
  }
  const decoder = charset().decoder();
  return output.pipe(
    new Transform({
      transform: (bytes: Buffer, _, done) => done(null, decoder.write(bytes)),
      flush: (done) => done(null, decoder.end()),
    }),
  );
}

function eachLine(input: Readable, onLine: (line: string) => void, onTooLong: () => void): void {
  const longest = limit('PAN_MAX_LINE_BYTES');
  let length = 0;
  input.on('data', (chunk: Buffer) => {
    const lastEnd = Math.max(chunk.lastIndexOf('\n'), chunk.lastIndexOf('\r'));
    length = lastEnd < 0 ? length + chunk.length : chunk.length - lastEnd;
    if (length > longest) {
      onTooLong();
    }
  });
  createInterface({ input: textOf(input), crlfDelay: Infinity }).on('line', onLine);
}

/** A program may end without reading all. Its exit status tells whether that is a fault. */
async function feed(pipe: Writable, input: Content): Promise<void> {
  pipe.on('error', () => undefined);
  for await (const chunk of Buffer.isBuffer(input) ? [input] : input) {
    if (await new Promise((written) => pipe.write(chunk, written))) {
      return;
    }
  }
  pipe.end();
}

/** What its input has thrown, to tell that from a failure to start. */
class InputError extends Error {}

async function supervise(program: Program): Promise<number> {
  const { command, signal, environment = [] } = program;
  const passable = [...environment].filter(
    ([name, value]) => /^[^=\0]+$/.test(name) && !value.includes('\0'),
  );
  if (!IS_WINDOWS) {
    reaper ??= new ChildReaper();
  }
  const needsCmd = IS_WINDOWS && (program.isScript || isBatchFile(command[0]));
  const [file, ...args] = needsCmd ? cmdCommand(command) : command;
  const child = spawn(file, args, {
    cwd: program.folder,
    env: { ...process.env, ...Object.fromEntries(passable) },
    stdio: [program.input ? 'pipe' : 'ignore', 'pipe', 'pipe'],
    detached: !IS_WINDOWS,
    windowsHide: true,
    windowsVerbatimArguments: needsCmd,
  }) as ChildProcessByStdio<Writable | null, Readable, Readable>;
  const release = child.pid === undefined ? undefined : reaper?.watch(child.pid);
  let timer: NodeJS.Timeout | undefined;
  const kill = (): void => {
    signalAll(child, 'SIGKILL');
    child.stdout.destroy();
    child.stderr.destroy();
  };
  const stop = (): void => {
    signalAll(child, 'SIGTERM');
    timer = setTimeout(kill, GRACE_SECONDS * 1000);
  };
  let isTooLong = false;
  const onTooLong = (): void => {
    isTooLong = true;
    kill();
  };
  if (typeof program.onOutput === 'function') {
    eachLine(child.stdout, program.onOutput, onTooLong);
  } else {
    child.stdout.pipe(program.onOutput);
  }
  let inputError: InputError | undefined;
  if (child.stdin && program.input) {
    feed(child.stdin, program.input).catch((cause: unknown) => {
      inputError = new InputError(messageOf(cause), { cause });
      kill();
    });
  }
  eachLine(child.stderr, program.onError, onTooLong);
  signal.addEventListener('abort', stop);
  try {
    const [status, killer] = (await once(child, 'close')) as [number | null, NodeJS.Signals];
    if (inputError) {
      throw inputError;
    }
    if (isTooLong) {
      throw limitExceeded('PAN_MAX_LINE_BYTES', `${command[0]} prints a line that is too long`);
    }
    return status ?? 128 + (await import('node:os')).constants.signals[killer];
  } finally {
    signal.removeEventListener('abort', stop);
    clearTimeout(timer);
    if (signal.aborted) {
      kill();
    }
    release?.();
  }
}

/**
 * Runs a program to its end and gives its exit status. An abort ends it together with all that it
 * has started.
 */
export async function runProgram(program: Program): Promise<number> {
  program.signal.throwIfAborted();
  const status = await supervise(program).catch((cause: unknown) => {
    if (cause instanceof InputError) {
      throw cause.cause;
    }
    const reason = CAUSES[codeOf(cause) ?? ''] ?? messageOf(cause);
    throw isRefusal(cause)
      ? cause
      : new KettleError(`cannot start ${program.command[0]}: ${reason}`, { cause });
  });
  program.signal.throwIfAborted();
  return status;
}
