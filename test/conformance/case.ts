/**
 * One conformance case: a folder as a user could have it, with the results that Kettle gave. See
 * fixtures/conformance/README.md.
 */
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { FurtherServer } from '../support/further-servers';
import { outcomeOf, ROOT } from '../support/sandbox';
import { createDatabase, type DatabaseKind } from './databases';

export interface Case {
  name: string;
  dir: string;
  script: string;
  env?: Record<string, string>;
  db?: DatabaseKind;
  /** In the place of the usual server for `db`. */
  server?: FurtherServer;
  unordered?: true | string[];
}

export interface Results {
  exit: number | string | null;
  /** By path below out/. Latin-1 keeps every byte. */
  files: Record<string, string>;
  counters?: string[];
}

const SECONDS_AT_MOST = 90;
const readJson = (file: string) => JSON.parse(fs.readFileSync(file, 'utf8'));

export function casesIn(root: string, prefix = ''): Case[] {
  return fs.readdirSync(root, { withFileTypes: true }).flatMap((entry) => {
    const dir = path.join(root, entry.name);
    const name = prefix + entry.name;
    if (!entry.isDirectory()) {
      return [];
    }
    if (!fs.existsSync(path.join(dir, 'case.json'))) {
      return casesIn(dir, `${name}/`);
    }
    const { run, ...rest } = readJson(path.join(dir, 'case.json'));
    return [{ ...rest, name, dir, script: [run].flat().join('\n') }];
  });
}

function filesBelow(dir: string): string[] {
  const names = fs.existsSync(dir) ? (fs.readdirSync(dir, { recursive: true }) as string[]) : [];
  return names.filter((name) => fs.statSync(path.join(dir, name)).isFile());
}

function readTree(
  dir: string,
  clean: (text: string, name: string) => string = (text) => text,
): Record<string, string> {
  return Object.fromEntries(
    filesBelow(dir).map((name) => [
      name,
      clean(fs.readFileSync(path.join(dir, name), 'latin1'), name),
    ]),
  );
}

export function expectedOf({ dir }: Case): Results {
  return {
    ...readJson(path.join(dir, 'expected.json')),
    files: readTree(path.join(dir, 'expected')),
  };
}

export function copyInputs(dir: string, work: string): void {
  fs.cpSync(dir, work, {
    recursive: true,
    filter: (file) => !/^expected(\.json)?$/.test(path.relative(dir, file)),
  });
  for (const name of ['.', ...(fs.readdirSync(work, { recursive: true }) as string[])]) {
    fs.chmodSync(path.join(work, name), fs.statSync(path.join(work, name)).mode | 0o200);
  }
  for (const folder of ['out', '.kettle']) {
    fs.mkdirSync(path.join(work, folder), { recursive: true });
  }
}

async function shell(script: string, cwd: string, env: Record<string, string | undefined>) {
  const child = spawn('bash', ['-c', script], {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const timer = setTimeout(() => process.kill(-child.pid!, 'SIGKILL'), SECONDS_AT_MOST * 1000);
  return outcomeOf(child).finally(() => clearTimeout(timer));
}

/** Whether a file of the case has a step that can hand its lines to threads. */
export function readsText({ dir }: Case): boolean {
  const texts = filesBelow(dir).map((name) => fs.readFileSync(path.join(dir, name), 'latin1'));
  return texts.some((text) => /<type>\w*(CsvInput|TextFileInput)</.test(text));
}

/** `settings` are added to the case's kettle.properties. */
export async function runCase(
  { dir, script, env, db, server, unordered }: Case,
  settings: Record<string, string> = {},
): Promise<Results & { log: string }> {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'conformance-')));
  const work = path.join(scratch, 'case');
  const sqlOf = (name: string) =>
    fs.existsSync(path.join(dir, name)) && fs.readFileSync(path.join(dir, name), 'utf8');
  const setup = sqlOf('setup.sql');
  const check = sqlOf('check.sql');
  copyInputs(dir, work);
  const database = db && (await createDatabase(db, work, server));
  try {
    const properties = { CASE: work, OUT: path.join(work, 'out'), ...database?.properties };
    const lines = Object.entries({ ...properties, ...settings }).map(
      ([name, value]) => `\n${name}=${value}`,
    );
    fs.appendFileSync(path.join(work, '.kettle/kettle.properties'), `${lines.join('')}\n`);
    if (setup) {
      await database?.sql(setup);
    }
    const PATH = [path.join(ROOT, 'bin'), path.dirname(process.execPath), process.env.PATH].join(
      ':',
    );
    const fixed = { PATH, KETTLE_HOME: work, TZ: 'UTC', LC_ALL: 'C.UTF-8' };
    const { code, stdout, stderr } = await shell(script, work, {
      ...process.env,
      ...properties,
      ...fixed,
      ...env,
    });
    if (check && database) {
      fs.writeFileSync(path.join(work, 'out/db.txt'), await database.sql(check));
    }
    const files = readTree(path.join(work, 'out'), (text, name) => {
      const placed = text.replaceAll(work, '<CASE>');
      return unordered === true || unordered?.includes(name)
        ? placed.split('\n').sort().join('\n')
        : placed;
    });
    const finished = stdout.matchAll(/^[\d/]+ [\d:]+ - (.*) - Finished processing (\(.*\))$/gm);
    return {
      exit: code,
      files,
      counters: [...finished].map(([, step, counts]) => `${step} ${counts}`).sort(),
      log: stderr,
    };
  } finally {
    await database?.drop();
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}
