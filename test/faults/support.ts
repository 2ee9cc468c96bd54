import { type ChildProcess, spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { entry, step, type Tags } from '../support/definitions';
import { needs } from '../support/needs';
import { type Outcome, outcomeOf, ROOT, type Sandbox } from '../support/sandbox';

/** For tests that need /proc, /dev/full or Linux's limits. */
export const onLinux = needs('Linux', process.platform === 'linux');

export interface Conditions {
  /** A command of the shell that starts the executable, such as `ulimit -f 100`. */
  before?: string;
  heapMegabytes?: number;
  /** Another Node than the one that runs the tests. */
  executable?: string;
  /** Code that Node runs first. */
  preload?: string;
}

/** Starts a definition, or a command line for pan. Its temporary folder is `tmp` in the sandbox. */
export function start(
  box: Sandbox,
  what: string,
  args: string[] = [],
  conditions: Conditions = {},
): ChildProcess {
  const { before = ':', heapMegabytes, preload, executable = process.execPath } = conditions;
  const isJob = what.startsWith('<job');
  const first = what.startsWith('<') ? `-file=${box.write(isJob ? 'a.kjb' : 'a.ktr', what)}` : what;
  fs.mkdirSync(box.path('tmp'), { recursive: true });
  const node = [
    ...(heapMegabytes ? [`--max-old-space-size=${heapMegabytes}`] : []),
    ...(preload ? ['-r', box.write('preload.cjs', preload)] : []),
  ];
  const command = [
    executable,
    ...node,
    path.join(ROOT, 'bin', isJob ? 'kitchen' : 'pan'),
    first,
    ...args,
  ];
  const env = {
    ...process.env,
    KETTLE_HOME: box.dir,
    TMPDIR: box.path('tmp'),
    TZ: 'UTC',
    LC_ALL: 'C.UTF-8',
  };
  return spawn('sh', ['-c', `${before}; exec "$@"`, 'sh', ...command], { cwd: box.dir, env });
}

export const run = (...args: Parameters<typeof start>): Promise<Outcome> =>
  outcomeOf(start(...args));

export function temporaryFiles(box: Sandbox): string[] {
  const names = fs.readdirSync(box.dir, { recursive: true }) as string[];
  return names.filter((name) => /^tmp\/|\.(part|tmp)$/.test(name));
}

/**
 * The processes that have the sandbox's environment: an executable, and all that it has started.
 */
export function processesOf(box: Sandbox): string[] {
  return fs.readdirSync('/proc').filter((pid) => {
    try {
      return (
        /^\d+$/.test(pid) &&
        fs.readFileSync(`/proc/${pid}/environ`, 'latin1').includes(`KETTLE_HOME=${box.dir}\0`)
      );
    } catch {
      return false;
    }
  });
}

/** The test's own time-out ends a wait in vain. */
export async function until(condition: () => unknown): Promise<void> {
  while (!condition()) {
    await setTimeout(20, undefined, { ref: false });
  }
}

/**
 * Settles once the main thread has computed for another half second. Unlike the clock, that does
 * not run on while a loaded machine keeps the process waiting.
 */
export async function keptBusy({ pid }: ChildProcess): Promise<void> {
  const hundredths = (): number => {
    const stat = fs.readFileSync(`/proc/${pid}/task/${pid}/stat`, 'latin1');
    const [user, system] = stat.slice(stat.lastIndexOf(')')).split(' ').slice(12);
    return Number(user) + Number(system);
  };
  const before = hundredths();
  await until(() => hundredths() >= before + 50);
}

/** So many rows with a rising Integer `n` and a String `word`. */
export const numbers = (limit: number): Tags[] => [
  step('rows', 'RowGenerator', {
    limit,
    fields: { field: { name: 'word', type: 'String', nullif: 'a word' } },
  }),
  step('count', 'Sequence', {
    valuename: 'n',
    use_counter: true,
    start_at: 1,
    increment_by: 1,
    max_value: 1e12,
  }),
];

export const csvOf = (rows: number): string =>
  `n,word\n${Array.from({ length: rows }, (_, at) => `${at + 1},w${((at + 1) * 7919) % 1_000_003}\n`).join('')}`;

export const sortBy = (name: string): Tags =>
  step('sort', 'SortRows', {
    directory: '%%java.io.tmpdir%%',
    fields: { field: { name, ascending: false, case_sensitive: true } },
  });

export const script = (text: string): Tags =>
  step('js', 'ScriptValueMod', {
    compatible: false,
    jsScripts: { jsScript: { jsScript_type: 0, jsScript_name: 'main', jsScript_script: text } },
  });

export const shellEntry = (text: string): Tags =>
  entry('shell', 'SHELL', { insertScript: true, script: text, work_directory: '${DIR}' });

export const copyEntry = (source_filefolder: string, destination_filefolder: string): Tags =>
  entry('copy', 'COPY_FILES', {
    overwrite_files: true,
    destination_is_a_file: true,
    fields: { field: { source_filefolder, destination_filefolder } },
  });

export const tableOutput = (tags: Tags = {}): Tags =>
  step('write', 'TableOutput', {
    connection: 'db',
    table: 't',
    commit: 1000,
    use_batch: true,
    ...tags,
  });

export const SQLITE: Tags = { connection: { name: 'db', type: 'SQLITE', database: '${DIR}/a.db' } };

export const createTable = (): Tags =>
  step('create', 'ExecSQL', {
    connection: 'db',
    sql: 'create table if not exists t (n integer, word varchar(20))',
  });
