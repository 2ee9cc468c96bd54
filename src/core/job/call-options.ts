/** What the entries that call a transformation or a job have in common. */
import { KettleError } from '../errors';
import { defineGuard } from '../guards';
import { logToFile } from '../log/log-file';
import type { LogLevel } from '../log/logger';
import { logLevel } from '../model/field-options';
import {
  custom,
  expanded,
  flag,
  group,
  ignored,
  list,
  type Option,
  path,
  text,
  type Values,
} from '../model/options';
import { XmlNode } from '../model/xml';
import { Result, type ResultRow } from '../run/result';
import type { Run, RunOptions } from '../run/run';
import { reader } from '../values/convert';
import { formatDate } from '../values/date-format';
import type { Row } from '../values/value';
import { namesIn } from '../variables/references';
import type { Entry } from './entry';
import type { CallOutcome } from './journal';

/** `<argument0>`, `<argument1>` and so on, with their variables replaced. */
export const numberedArguments: Option<string[]> = custom(
  '.',
  (node, variables) => {
    const found: string[] = [];
    for (let saved; (saved = node?.get(`argument${found.length}`));) {
      found.push(variables.expand(saved));
    }
    return found;
  },
  {
    repository: 'argument',
    restore: (stored) =>
      Array.from(
        { length: stored.count('argument') },
        (_, n) => new XmlNode(`argument${n}`, stored.get('argument', n)),
      ),
    about: '`argument0`, `argument1` and so on',
  },
);

export const ownLogOptions = group('.', {
  enabled: flag('set_logfile'),
  name: path('logfile', 'write'),
  extension: expanded('logext'),
  addDate: flag('add_date'),
  addTime: flag('add_time'),
  level: logLevel(),
  append: flag('set_append_logfile'),
  createFolder: flag('create_parent_folder'),
});

export const callOptions = {
  perRow: flag('exec_per_row'),
  argumentsFromRow: flag('arg_from_previous'),
  parametersFromRow: flag('params_from_previous'),
  arguments: numberedArguments,
  passAll: flag('parameters/pass_all_parameters', { default: true }),
  parameters: list('parameters/parameter', {
    name: text('name'),
    field: text('stream_name'),
    value: text('value'),
  }),
  ownLog: ownLogOptions,
  slaveServer: expanded('slave_server_name', {
    about: 'needs -cluster; with -allow=ignored-settings the call runs here',
  }),
  wait: flag('wait_until_finished', {
    default: true,
    about:
      'the entry always waits; with -cluster, N lets the rows of a remote entry run side by side',
  }),
  followAbort: ignored('follow_abort_remote', 'a stop always reaches the call'),
  runConfiguration: expanded('run_configuration', {
    about: 'without -cluster, the call runs here',
  }),
};

/** Whether Kettle would make the call on another machine. */
export function isRemote({ slaveServer, runConfiguration }: Values<typeof callOptions>): boolean {
  return slaveServer !== '' || !/^(Pentaho local)?$/i.test(runConfiguration);
}

const runsHere = defineGuard<{ server: string }>({
  kind: 'ignored-settings',
  fails: 'start',
  sentence: ({ server }) =>
    `it names the slave server "${server}", but would run on this machine, with this machine's ` +
    'files; use -cluster, or clear the server',
});

/** Before the job's first entry, a server that a variable names is not yet known. */
export function foreseeServer(options: Values<typeof callOptions>, run: Run): void {
  if (namesIn(options.slaveServer).length === 0 && !runsHere.isAllowed()) {
    checkServer(options, run);
  }
}

export function checkServer({ slaveServer: server }: Values<typeof callOptions>, run: Run): void {
  if (server && !run.session.cluster && !run.session.isWorker) {
    runsHere.trip({ server });
  }
}

/**
 * Copies the entry's log into its own file, if it has one, until the entry ends. Gives the level to
 * run at.
 */
export async function startOwnLog(
  entry: Entry,
  options: ReturnType<typeof ownLogOptions.read>,
): Promise<LogLevel> {
  if (!options.enabled) {
    return entry.log.level;
  }
  if (!options.name) {
    throw new KettleError('a log file is asked for, but it has no name');
  }
  const stamp = formatDate(
    Date.now(),
    `${options.addDate ? '_yyyyMMdd' : ''}${options.addTime ? '_HHmmss' : ''}`,
  );
  const file = entry.file(options.name + stamp + (options.extension && `.${options.extension}`));
  if (options.createFolder) {
    await file.parent().createFolder();
  }
  const stop = await logToFile(entry.log, file, options);
  entry.onClose(async () => {
    await stop();
    entry.addResultFile(file, { type: 'LOG' });
  });
  return options.level;
}

/** A field of a result row as text; empty for null. */
export function fieldText({ layout, row }: ResultRow, name: string): string {
  return reader(layout.require(name), 'String')(row as Row) ?? '';
}

/** All fields of a result row as texts; empty for null. */
export function rowTexts({ layout, row }: ResultRow): string[] {
  return layout.fields.map((field) => reader(field, 'String')(row as Row) ?? '');
}

/**
 * The arguments of one call: the row's fields, or else the entry's own, or else those of the job.
 */
export function argumentsOf(
  options: Values<typeof callOptions>,
  entry: Pick<Entry, 'variables' | 'run'>,
  row: ResultRow | undefined,
): readonly string[] {
  if (options.argumentsFromRow) {
    return row ? rowTexts(row) : [];
  }
  return options.arguments.length > 0
    ? options.arguments
    : entry.run.arguments.map((argument) => entry.variables.expand(argument));
}

/** Takes over the counts and files of a call that has ended. */
export function absorb(result: Result, called: Result): void {
  result.resetCounts();
  result.add(called);
}

/** Makes an entry's next call, unless the run that is being resumed has finished it. */
export function callOnce(
  { run }: Entry,
  { previous = new Result() }: RunOptions,
  make: () => Promise<CallOutcome>,
): Promise<CallOutcome> {
  return run.journal?.call(previous, make) ?? make();
}
