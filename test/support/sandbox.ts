import { afterAll } from '@jest/globals';
import { type ChildProcess, spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {
  configure,
  type ExecutionOptions,
  load,
  prepare,
  type RowRecord,
  type RunResult,
} from '../../src';

export const ROOT = path.resolve(import.meta.dirname, '../..');

export interface Outcome {
  code: number | string | null;
  stdout: string;
  stderr: string;
}

const folders: string[] = [];
afterAll(() => folders.forEach((folder) => fs.rmSync(folder, { recursive: true, force: true })));

export function outcomeOf(child: ChildProcess): Promise<Outcome> {
  const texts = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name]?.setEncoding('utf8').on('data', (text) => (texts[name] += text));
  }
  return new Promise((resolve) =>
    child.on('close', (code, signal) => resolve({ code: code ?? signal, ...texts })),
  );
}

/** A scratch folder that is also KETTLE_HOME. Definitions in it can use `${DIR}`. */
export class Sandbox {
  readonly dir = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'pan-test-')));

  constructor(
    files: Record<string, string | Buffer> = {},
    readonly properties: Record<string, string> = {},
  ) {
    folders.push(this.dir);
    const lines = Object.entries({ DIR: this.dir, ...properties }).map(
      ([name, value]) => `${name}=${value}\n`,
    );
    for (const [name, content] of Object.entries({
      '.kettle/kettle.properties': lines.join(''),
      ...files,
    })) {
      this.write(name, content);
    }
  }

  path(name: string): string {
    return path.join(this.dir, name);
  }

  write(name: string, content: string | Buffer): string {
    fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), content);
    return this.path(name);
  }

  read(name: string): string {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  exists(name: string): boolean {
    return fs.existsSync(this.path(name));
  }

  /** Starts the built executable in the folder. */
  spawn(
    tool: 'pan' | 'kitchen' | 'carte',
    args: string[],
    env: Record<string, string> = {},
  ): ChildProcess {
    const fullEnv = { ...process.env, KETTLE_HOME: this.dir, TZ: 'UTC', LC_ALL: 'C.UTF-8', ...env };
    return spawn(process.execPath, [path.join(ROOT, 'bin', tool), ...args], {
      cwd: this.dir,
      env: fullEnv,
    });
  }

  pan(...args: string[]): Promise<Outcome> {
    return outcomeOf(this.spawn('pan', args));
  }

  kitchen(...args: string[]): Promise<Outcome> {
    return outcomeOf(this.spawn('kitchen', args));
  }

  /**
   * Runs a definition's text in this process, from the sources. `output` has the rows of the step
   * named `tap`.
   */
  async run(
    definition: string,
    options: ExecutionOptions & { tap?: string } = {},
  ): Promise<RunResult & { output: RowRecord[]; log: string }> {
    configure({
      KETTLE_HOME: this.dir,
      'user.timezone': 'UTC',
      'user.language': 'en',
      'user.country': 'US',
      ...this.properties,
    });
    let log = '';
    const file = this.write(definition.startsWith('<job') ? 'test.kjb' : 'test.ktr', definition);
    const execution = prepare(await load(file), {
      onLog: ({ subject, message }) => (log += `${subject} - ${message}\n`),
      ...options,
    });
    const output: RowRecord[] = [];
    if (options.tap) {
      for await (const record of execution.rows(options.tap)) {
        output.push(record);
      }
    }
    return { ...(await execution.run()), output, log };
  }
}

/** Settles once a process has printed a text. */
export function printed(child: ChildProcess, text: string): Promise<void> {
  let seen = '';
  return new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream?.on('data', (more) => (seen += more).includes(text) && resolve());
    }
    child.on('close', () => reject(new Error(`it ended without printing "${text}":\n${seen}`)));
  });
}
