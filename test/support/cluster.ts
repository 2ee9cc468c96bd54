import { afterEach } from '@jest/globals';
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { hasCommand, needs } from './needs';
import { type Outcome, outcomeOf, printed, Sandbox } from './sandbox';
import { freePort } from './servers';

const started: ChildProcess[] = [];
afterEach(() => started.splice(0).forEach((child) => child.kill('SIGKILL')));

export interface Started {
  readonly child: ChildProcess;
  readonly ended: Promise<Outcome>;
  /** Settles with the first match in all that it has printed. */
  prints(pattern: RegExp): Promise<RegExpExecArray>;
  /** Settles when SIGKILL has ended it. */
  kill(): Promise<unknown>;
}

function follow(child: ChildProcess): Started {
  started.push(child);
  const ended = outcomeOf(child);
  let seen = '';
  const streams = [child.stdout, child.stderr];
  for (const stream of streams) {
    stream?.on('data', (more) => (seen += more));
  }
  const prints = (pattern: RegExp) =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => pattern.test(seen) && resolve(pattern.exec(seen) as RegExpExecArray);
      for (const stream of streams) {
        stream?.on('data', look);
      }
      look();
      void ended.then(() => reject(new Error(`it ended without printing ${pattern}:\n${seen}`)));
    });
  const kill = () => {
    child.kill('SIGKILL');
    return once(child, 'exit');
  };
  return { child, ended, prints, kill };
}

/** Real worker processes, each in a folder of its own, and a folder for the runs that call them. */
export class TestCluster {
  readonly box: Sandbox;
  readonly env = { PAN_CLUSTER_KEY: randomBytes(32).toString('hex') };
  readonly workers: Started[] = [];

  constructor(
    readonly url: string,
    properties: Record<string, string> = {},
  ) {
    this.box = new Sandbox({}, properties);
  }

  async addWorkers(count: number, properties: Record<string, string> = {}): Promise<void> {
    const args = ['-worker', `-cluster=${this.url}`, '-threads=1'];
    // A zone that no result may show.
    const env = { ...this.env, TZ: 'Asia/Tokyo' };
    const added = Array.from({ length: count }, () =>
      follow(new Sandbox({}, properties).spawn('pan', args, env)),
    );
    this.workers.push(...added);
    await Promise.all(added.map((worker) => worker.prints(/is ready/)));
  }

  start(file: string, args: string[] = [], env: Record<string, string> = {}): Started {
    const tool = file.endsWith('.kjb') ? 'kitchen' : 'pan';
    return follow(
      this.box.spawn(tool, [`-file=${file}`, `-cluster=${this.url}`, ...args], {
        ...this.env,
        ...env,
      }),
    );
  }

  run(file: string, ...args: string[]): Promise<Outcome> {
    return this.start(file, args).ended;
  }

  /** An entry that names a slave server is allowed to run here, and the lines on that are dropped. */
  async runLocally(file: string, ...args: string[]): Promise<Outcome> {
    const tool = file.endsWith('.kjb') ? 'kitchen' : 'pan';
    const outcome = await this.box[tool](`-file=${file}`, '-allow=ignored-settings', ...args);
    return { ...outcome, stdout: outcome.stdout.replace(/^.* - -allow=.* was used .*\n/gm, '') };
  }

  /** The first worker that a run's log names, after the pattern `lead`. */
  async workerOf(run: Started, lead = ''): Promise<Started> {
    const [, pid] = await run.prints(new RegExp(`${lead}[Tt]he worker \\S+/(\\d+)\\s`));
    return this.workers.find(({ child }) => child.pid === Number(pid)) as Started;
  }

  stopWorkers(): Promise<Outcome[]> {
    for (const { child } of this.workers) {
      child.kill('SIGTERM');
    }
    return Promise.all(this.workers.map(({ ended }) => ended));
  }

  redis(...command: string[]): string {
    return execFileSync('redis-cli', ['-u', this.url, ...command], { encoding: 'utf8' }).trim();
  }
}

/** A test with a Redis server of its own. */
export function onRedis(
  name: string,
  body: (cluster: TestCluster) => Promise<void>,
  properties: Record<string, string> = {},
): void {
  needs('redis-server', hasCommand('redis-server') && hasCommand('redis-cli'))(name, async () => {
    const port = await freePort();
    const cluster = new TestCluster(`redis://127.0.0.1:${port}`, properties);
    const settings = {
      port,
      bind: '127.0.0.1',
      save: '',
      dir: cluster.box.dir,
      rdbcompression: 'no',
    };
    const server = spawn(
      'redis-server',
      Object.entries(settings).flatMap(([key, value]) => [`--${key}`, String(value)]),
    );
    started.push(server);
    await printed(server, 'Ready to accept connections');
    await body(cluster);
  });
}

/** The messages of a log, without times and without what only a cluster says. */
export function messages({ stdout, stderr }: Outcome): string[] {
  return `${stdout}${stderr}`
    .split('\n')
    .filter(
      (line) => !/worker|one after the other|Start=|Processing ended|lines\/s|linenr/.test(line),
    )
    .map((line) => line.replace(/^[\d/]+ [\d:]+ - /, ''));
}
