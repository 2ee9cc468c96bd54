/**
 * The one place that starts users' programs. Arguments reach the program as they are; no shell
 * reads them.
 */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { codeOf, isRefusal, KettleError, messageOf } from '../errors';
import { limit, limitExceeded } from '../limits';
import { GRACE_SECONDS, ChildReaper } from './child-reaper';

export interface Program {
  /** The program and its arguments. */
  readonly command: readonly string[];
  readonly signal: AbortSignal;
  readonly folder?: string;
  /** Added to this process's environment. */
  readonly environment?: Iterable<readonly [string, string]>;
  /** On Windows, the arguments are already quoted. */
  readonly verbatim?: boolean;
  onOutput(line: string): void;
  onError(line: string): void;
}

const HAS_GROUPS = process.platform !== 'win32';
const CAUSES: Readonly<Record<string, string | undefined>> = {
  ENOENT: 'no such program',
  EACCES: 'permission denied',
  E2BIG: 'its arguments and variables are too long',
};

let reaper: ChildReaper | undefined;

function signalAll({ pid }: ChildProcess, signal: NodeJS.Signals): void {
  if (pid === undefined) {
    return;
  }
  try {
    if (HAS_GROUPS) {
      process.kill(-pid, signal);
    } else {
      spawn('taskkill', ['/pid', String(pid), '/t', '/f'], { stdio: 'ignore' }).on(
        'error',
        () => undefined,
      );
    }
  } catch {
    // All of them have ended already.
  }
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
  createInterface({ input, crlfDelay: Infinity }).on('line', onLine);
}

async function supervise(program: Program): Promise<number> {
  const { command, signal, environment = [] } = program;
  const passable = [...environment].filter(
    ([name, value]) => /^[^=\0]+$/.test(name) && !value.includes('\0'),
  );
  if (HAS_GROUPS) {
    reaper ??= new ChildReaper();
  }
  const child = spawn(command[0], command.slice(1), {
    cwd: program.folder,
    env: { ...process.env, ...Object.fromEntries(passable) },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: HAS_GROUPS,
    windowsHide: true,
    windowsVerbatimArguments: program.verbatim,
  });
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
  eachLine(child.stdout, program.onOutput, onTooLong);
  eachLine(child.stderr, program.onError, onTooLong);
  signal.addEventListener('abort', stop);
  try {
    const [status, killer] = (await once(child, 'close')) as [number | null, NodeJS.Signals];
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
    const reason = CAUSES[codeOf(cause) ?? ''] ?? messageOf(cause);
    throw isRefusal(cause)
      ? cause
      : new KettleError(`cannot start ${program.command[0]}: ${reason}`, { cause });
  });
  program.signal.throwIfAborted();
  return status;
}
