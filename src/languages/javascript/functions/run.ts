/** The built-in functions that reach the run and the world around it. */
import type * as ChildProcess from 'node:child_process';
import fs from 'node:fs';
import { EOL } from 'node:os';
import type { Database } from '../../../database';
import { KettleError } from '../../../core/errors';
import { printers } from '../../../core/log/console';
import { charset } from '../../../core/values/charset';
import { resized } from '../../java/library/collections';
import { localPath } from '../../java/library/files';
import type { RowMeta } from '../../java/library/rows';
import type { StepObject } from '../../java/library/runs';
import type { LogLevel } from '../../../core/log/logger';
import { requirePackage } from '../../../core/require-package';
import type { Run } from '../../../core/run/run';
import { systemProperties } from '../../../core/variables/system-properties';
import { toDriverObject } from '../../java/library/row-values';
import { toScript } from '../java-objects';
import type { Realm } from '../realm';
import { toParameter } from '../to-java';
import type { Rules } from './arguments';

export interface ScriptHost extends StepObject {
  readonly outputMeta: RowMeta;
  readonly realm: Realm;
  readonly tabs: ReadonlyMap<string, string>;
  /** Those that fireToDB has opened, by the name of the connection. */
  readonly databases: Map<string, Database>;
  /** The row in hand. */
  readonly objects: readonly unknown[];
}

const LEVELS: Readonly<Record<string, LogLevel | undefined>> = {
  b: 'Basic',
  d: 'Debug',
  l: 'Detailed',
  e: 'Error',
  m: 'Minimal',
  r: 'Rowlevel',
};
const COUNTS = {
  i: 'input',
  o: 'output',
  r: 'read',
  u: 'updated',
  w: 'written',
  e: 'rejected',
} as const;
/** How many runs above the transformation each scope reaches. */
const SCOPES: Readonly<Record<string, number | undefined>> = {
  p: 1,
  g: 2,
  r: Infinity,
  s: Infinity,
};
const NETWORK_MILLIS = 60_000;
const ANY = { takes: [0, Infinity] } as const;

function setVariable({ step }: ScriptHost, name: string, value: string, scope: string): void {
  let left = SCOPES[scope];
  if (left === undefined) {
    throw new KettleError(`the scope of setVariable must be "s", "r", "p" or "g", not "${scope}"`);
  }
  step.variables.set(name, value);
  for (let run: Run | undefined = step.run; run && left-- >= 0; run = run.parent) {
    run.variables.set(name, value);
  }
  if (scope === 's') {
    systemProperties.set(name, value);
  }
}

/** As Java does it: split at blanks, and without a shell. */
function execProcess(command: unknown): string {
  const [program, ...args] = String(command).trim().split(/\s+/);
  const { spawnSync } = requirePackage<typeof ChildProcess>('node:child_process');
  const { error, stdout } = spawnSync(program, args, {
    stdio: ['ignore', 'pipe', 'ignore'],
    maxBuffer: Infinity,
  });
  if (error) {
    throw new KettleError(`cannot run ${program}: ${error.message}`, { cause: error });
  }
  return charset()
    .decode(stdout)
    .replace(/[\r\n]/g, '');
}

async function resolveIP(host: unknown, kind: unknown): Promise<string> {
  const { lookup, lookupService } = await import('node:dns/promises');
  try {
    const { address } = await lookup(String(host));
    const found = String(kind) === 'IP' ? (await lookupService(address, 0)).hostname : address;
    return found === String(host) ? '-' : found;
  } catch {
    return '-';
  }
}

async function sendMail(...args: unknown[]): Promise<void> {
  const [host, from, to, subject, text] = args.map(String);
  const { createTransport } = await import('nodemailer');
  const port = Number(systemProperties.get('mail.smtp.port') ?? 25);
  const timeouts = {
    connectionTimeout: NETWORK_MILLIS,
    greetingTimeout: NETWORK_MILLIS,
    socketTimeout: NETWORK_MILLIS,
  };
  await createTransport({ host, port, ignoreTLS: true, ...timeouts }).sendMail({
    from,
    to,
    subject,
    text,
  });
}

function print(...parts: unknown[]): void {
  printers.stdout(parts.map(String).join(''));
}

function writeToLog({ step }: ScriptHost, ...args: unknown[]): void {
  const level = args.length === 1 ? 'Debug' : LEVELS[String(args[0]).toLowerCase()];
  if (level && args.every((given) => given !== null && given !== undefined)) {
    step.log.write(level, String(args.at(-1)));
  }
}

function loadFiles({ realm }: ScriptHost, ...names: unknown[]): void {
  for (const label of names.map(String)) {
    realm.evaluate({ label, text: charset().decode(fs.readFileSync(localPath(label))) });
  }
}

function loadTabs({ realm, tabs }: ScriptHost, ...names: unknown[]): void {
  for (const name of names.map(String)) {
    realm.evaluate({ label: `script "${name}"`, text: tabs.get(name) ?? '' });
  }
}

async function fireToDB(
  { step, databases }: ScriptHost,
  connection: unknown,
  sql: unknown,
): Promise<unknown> {
  const name = String(connection);
  const database =
    databases.get(name) ?? (await (await import('../../../database')).connect(step, name));
  databases.set(name, database);
  const { layout, rows } = await database.prepareFreeSql(String(sql)).run([]);
  const { columns } = layout;
  return toScript(rows.map((row) => columns.map((column, at) => toDriverObject(row[at], column))));
}

type OnHost = (host: ScriptHost, ...args: unknown[]) => unknown;

export const runFunctions: Readonly<Record<string, readonly [Rules, OnHost]>> = {
  print: [ANY, (_, ...parts) => print(...parts)],
  println: [ANY, (_, ...parts) => print(...parts, EOL)],
  writeToLog: [{ takes: [1, 2] }, writeToLog],
  getVariable: [
    { takes: 2 },
    ({ step }, name, fallback) => step.variables.get(String(name)) ?? String(fallback),
  ],
  setVariable: [
    { takes: 3, flag: 'sets' },
    (host, name, value, scope) => setVariable(host, String(name), String(value), String(scope)),
  ],
  getEnvironmentVar: [
    { takes: 1 },
    ({ step }, name) =>
      step.variables.get(String(name)) ?? systemProperties.get(String(name)) ?? '',
  ],
  setEnvironmentVar: [
    { takes: 2, flag: 'sets' },
    (_, name, value) => systemProperties.set(String(name), String(value)),
  ],
  getTransformationName: [ANY, ({ step }) => step.run.definition.name],
  getProcessCount: [
    { takes: 1 },
    ({ lines }, kind) => lines[COUNTS[String(kind).toLowerCase() as keyof typeof COUNTS]] ?? 0,
  ],
  getInputRowMeta: [{ takes: 0 }, ({ inputMeta }) => toScript(inputMeta)],
  getOutputRowMeta: [{ takes: 0 }, ({ outputMeta }) => toScript(outputMeta)],
  createRowCopy: [
    { takes: 1 },
    ({ objects }, size) =>
      toScript(resized(objects, Math.max(objects.length, Math.round(Number(size))) + 10)),
  ],
  putRow: [
    { takes: 1 },
    (host, row) => host.putRow(host.outputMeta, toParameter(row, 'Object[]') as unknown[]),
  ],
  LoadScriptFile: [{ ...ANY, flag: 'reads' }, loadFiles],
  LoadScriptFromTab: [ANY, loadTabs],
  execProcess: [{ takes: [1, Infinity], flag: 'writes' }, (_, command) => execProcess(command)],
  resolveIP: [{ takes: 2, flag: 'reads' }, (_, host, kind) => resolveIP(host, kind)],
  sendMail: [{ takes: 5, flag: 'writes' }, (_, ...args) => sendMail(...args)],
  fireToDB: [{ takes: 2, flag: 'queries' }, fireToDB],
};
