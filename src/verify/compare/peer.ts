/** Runs transformations on another installation, through its launchers. */
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { KettleError, messageOf } from '../../core/errors';
import { runProgram } from '../../core/process/run-program';
import { kettleFolder } from '../../core/variables/environment';
import { formatProperties } from '../../core/variables/properties';
import { documentOf, element, type Tags } from './xml-edits';

const IS_WINDOWS = process.platform === 'win32';
const LAUNCHERS = IS_WINDOWS ? ['Pan.bat', 'Kitchen.bat'] : ['pan.sh', 'kitchen.sh'];
const MOST_LINES = 200;
const JAVA_OPTIONS = ['PENTAHO_DI_JAVA_OPTIONS', 'OPT', 'JAVA_TOOL_OPTIONS'];

export interface PeerSettings {
  /** How long one transformation may take. */
  readonly timeoutMillis: number;
  readonly signal?: AbortSignal;
}

/** By file: why it failed, or null if it succeeded. */
export type Outcomes = Map<string, string | null>;

/** The few lines of a log that say most about a failure. */
function gistOf(lines: readonly string[]): string {
  const plain = lines
    .filter((line) => !/(^\s*|\\t|\t)at [\w.$/]+[(<]|^\s*(\.\.\. \d+ more|$)|^WARNING: /.test(line))
    .map((line) =>
      line
        .replace(/^[\d/]+ [\d:]+ - /, '')
        .replace(/ - ERROR .*?\) : /, ': ')
        .trim(),
    );
  const first = lines.some((line) => line.includes('ERROR')) ? plain : plain.slice(-5);
  return [...new Set(first)].slice(0, 5).join(' | ').slice(0, 700);
}

/** Runs each file in turn, whatever became of the one before, and logs a mark after each. */
function jobOf(files: readonly string[], mark: string): string {
  const entry: Tags[] = [{ name: 'start', type: 'SPECIAL', start: 'Y' }];
  const hop: Tags[] = [];
  let before = ['start'];
  for (const [at, filename] of files.entries()) {
    const name = `run ${at}`;
    const fresh = { clear_rows: 'Y', clear_files: 'Y', wait_until_finished: 'Y' };
    const call = { specification_method: 'filename', filename, loglevel: 'Error' };
    entry.push({
      name,
      type: 'TRANS',
      ...call,
      ...fresh,
      parameters: { pass_all_parameters: 'N' },
    });
    hop.push(...before.map((from) => ({ from, to: name, unconditional: 'Y' })));
    before = ['Y', 'N'].map((evaluation) => {
      const to = `${name} ${evaluation}`;
      const logmessage = `${mark} ${at} ${evaluation}`;
      entry.push({
        name: to,
        type: 'WRITE_TO_LOG',
        logsubject: 'mark',
        logmessage,
        loglevel: 'Error',
      });
      hop.push({ from: name, to, evaluation, unconditional: 'N' });
      return to;
    });
  }
  return documentOf(
    element('job', {
      name: 'compare',
      entries: { entry: entry.map((tags) => ({ ...tags, nr: '0', draw: 'Y' })) },
      hops: { hop: hop.map((tags) => ({ ...tags, from_nr: '0', to_nr: '0', enabled: 'Y' })) },
    }),
  );
}

export class Peer {
  readonly pan: string;
  private readonly kitchen: string | undefined;

  constructor(
    folder: string,
    /** A scratch folder that becomes its KETTLE_HOME, so that it leaves nothing in the real one. */
    private readonly home: string,
    private readonly settings: PeerSettings,
  ) {
    const [pan, kitchen] = LAUNCHERS.map((name) => path.resolve(folder, name));
    if (!fs.existsSync(pan)) {
      throw new KettleError(`there is no ${LAUNCHERS[0]} in ${folder}; name a Kettle's folder`);
    }
    this.pan = pan;
    this.kitchen = fs.existsSync(kitchen) ? kitchen : undefined;
  }

  /** Kettle takes its own switches from kettle.properties only. */
  setProperties(properties: ReadonlyMap<string, string>): void {
    const folder = path.join(this.home, '.kettle');
    fs.mkdirSync(folder, { recursive: true });
    const lines = formatProperties(properties, []).map((line) => `${line}\n`);
    fs.writeFileSync(path.join(folder, 'kettle.properties'), lines.join(''), 'latin1');
    for (const name of ['shared.xml', '.languageChoice']) {
      const original = path.join(kettleFolder(), name);
      if (fs.existsSync(original)) {
        fs.writeFileSync(path.join(folder, name), fs.readFileSync(original));
      }
    }
  }

  async runAlone(file: string, args: readonly string[] = []): Promise<string | null> {
    const lines: string[] = [];
    const failure = await this.launch(this.pan, file, args, lines);
    return failure && [failure, gistOf(lines)].filter(Boolean).join(': ');
  }

  /** Starting Kettle takes seconds, so several files share one start where there is a kitchen. */
  async runAll(files: readonly string[]): Promise<Outcomes> {
    const outcomes: Outcomes = new Map();
    const rest = (): string[] => files.filter((file) => !outcomes.has(file));
    let sharesStart = true;
    while (rest().length > 0) {
      if (this.kitchen && sharesStart && rest().length > 1) {
        sharesStart = await this.runAsJob(this.kitchen, rest(), outcomes);
      }
      // It has ended the job, if any has, and so is told apart from the others.
      for (const file of rest().slice(0, 1)) {
        outcomes.set(file, await this.runAlone(file));
      }
    }
    return outcomes;
  }

  /** False if not even the first file came to an end. */
  private async runAsJob(kitchen: string, files: string[], outcomes: Outcomes): Promise<boolean> {
    const mark = randomUUID();
    const marked = new RegExp(`${mark} (\\d+) ([YN])`);
    const job = path.join(this.home, 'compare.kjb');
    const lines: string[] = [];
    fs.writeFileSync(job, jobOf(files, mark));
    await this.launch(kitchen, job, [], lines, (line) => {
      const [, at, succeeded] = marked.exec(line) ?? [];
      if (at) {
        outcomes.set(
          files[Number(at)],
          succeeded === 'Y' ? null : `the peer failed: ${gistOf(lines)}`,
        );
        lines.length = 0;
      }
      return Boolean(at);
    });
    return outcomes.has(files[0]);
  }

  private environment(): [string, string][] {
    const withoutLogTables = (name: string): [string, string] => [
      name,
      (process.env[name] ?? '').replace(
        /["']?-DKETTLE_(\w+_LOG_(DB|TABLE)|HOME)=("[^"]*"|\S*)/g,
        '',
      ),
    ];
    return [
      ['KETTLE_HOME', this.home],
      ['KETTLE_REPOSITORY', ''],
      // For a peer that is this product.
      ['PAN_ALLOW', 'all'],
      ...JAVA_OPTIONS.filter((name) => process.env[name]).map(withoutLogTables),
    ];
  }

  /** Gives the reason if it fails. A line that `isProgress` starts the time limit anew. */
  private async launch(
    launcher: string,
    file: string,
    args: readonly string[],
    lines: string[],
    isProgress?: (line: string) => boolean,
  ): Promise<string | null> {
    const { timeoutMillis, signal } = this.settings;
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), timeoutMillis);
    const hear = (line: string): void => {
      if (isProgress?.(line)) {
        timer.refresh();
      } else if (lines.length < MOST_LINES) {
        lines.push(line);
      }
    };
    // A batch file cuts its arguments at an equals sign, a comma or a semicolon.
    const words = IS_WINDOWS
      ? [`/file:${file}`, '/level:Error', '/norep', ...args].map((word) => `"${word}"`)
      : [`-file=${file}`, '-level=Error', '-norep', ...args];
    try {
      const status = await runProgram({
        command: [launcher, ...words],
        signal: AbortSignal.any([timeout.signal, ...(signal ? [signal] : [])]),
        environment: this.environment(),
        onOutput: hear,
        onError: hear,
      });
      return status === 0 ? null : `the peer failed with exit code ${status}`;
    } catch (error) {
      signal?.throwIfAborted();
      return timeout.signal.aborted
        ? `the peer timed out after ${timeoutMillis / 1000} s; -timeout gives it longer`
        : messageOf(error);
    } finally {
      clearTimeout(timer);
    }
  }
}
