import fs from 'node:fs/promises';
import paths from 'node:path';
import type { Connection } from '../../../database';
import { controlFile, recordWriter } from './loader-files';
import {
  bulkConnection,
  bulkOptions,
  bulkTable,
  mappedFields,
  mappingOptions,
} from '../shared/bulk';
import { whenBegun } from '../shared/row-writer';
import {
  choice,
  DataError,
  defineStep,
  expanded,
  flag,
  integer,
  KettleError,
  list,
  path,
  StartupError,
  type Step,
  streamRows,
  text,
  type Values,
} from '../../../core/engine';
import { createScratchFolder } from '../../../core/files/leftovers';
import { defineGuard } from '../../../core/guards';
import { charset } from '../../../core/values/charset';
import { runProgram } from '../../../core/process/run-program';
import { encode } from '../../../core/values/encode';
import { injection } from './injection';

const options = {
  ...bulkOptions,
  method: choice('load_method', ['AUTO_END', 'AUTO_CONCURRENT', 'MANUAL'], {
    about: 'MANUAL only writes the files.',
  }),
  action: choice('load_action', ['APPEND', 'INSERT', 'REPLACE', 'TRUNCATE']),
  program: expanded('sqlldr'),
  otherDatabase: expanded('dbname_override'),
  controlFile: path('control_file', 'write'),
  dataFile: path('data_file', 'write'),
  logFile: path('log_file', 'write'),
  badFile: path('bad_file', 'write'),
  discardFile: path('discard_file', 'write'),
  erasesFiles: flag('erase_files'),
  rows: integer('commit', 100_000, { storedAs: 'text' }),
  bindSize: integer('bind_size', 0),
  readSize: integer('read_size', 0),
  errors: integer('errors', 50, { storedAs: 'text' }),
  isDirect: flag('direct_path'),
  isParallel: flag('parallel'),
  encoding: expanded('encoding'),
  characterSet: text('character_set'),
  recordEnd: expanded('alt_rec_term', {
    about: 'Ends a record in place of a line break; it may hold \\n and \\r.',
  }),
  failsOnWarning: flag('fail_on_warning'),
  failsOnError: flag('fail_on_error'),
  mappings: list('mapping', {
    ...mappingOptions,
    dates: text('date_mask', { about: 'DATE or DATETIME.' }),
  }),
};
type Options = Values<typeof options>;

const WARNING = 2;

const failedLoad = defineGuard<{ message: string }>({
  kind: 'ignored-failures',
  fails: 'run',
  sentence: ({ message }) => `${message}; its log file and its file of bad records say why`,
});

function localPath(step: Step, name: string): string {
  const local = step.file(name).localPath;
  if (!local) {
    throw new KettleError(`SQL*Loader works only with local files, and ${name} is none`);
  }
  return local;
}

/** The login goes through a file that only we can read, since a command line can be seen by all. */
async function load(
  options: Options,
  step: Step,
  { settings }: Connection,
  folder: string,
): Promise<void> {
  const login = paths.join(folder, 'login.par');
  await fs.writeFile(
    login,
    `userid='${settings.user}/"${settings.password}"@${settings.database}'\n`,
    { mode: 0o600 },
  );
  const files = {
    control: options.controlFile,
    log: options.logFile,
    bad: options.badFile,
    discard: options.discardFile,
  };
  const command = [
    /[/\\]/.test(options.program) ? localPath(step, options.program) : options.program,
    ...Object.entries(files).flatMap(([key, name]) =>
      name ? `${key}='${localPath(step, name)}'` : [],
    ),
    `parfile='${login}'`,
    ...(options.isDirect ? ['DIRECT=TRUE'] : []),
    ...(options.isDirect && (options.isParallel || step.copies > 1) ? ['PARALLEL=TRUE'] : []),
  ];
  const say = (line: string): void => step.log.basic(line);
  const status = await runProgram({ command, signal: step.signal, onOutput: say, onError: say });
  if (status === 0) {
    return;
  }
  const outcome = status === WARNING ? 'a warning: some rows were not loaded' : `status ${status}`;
  const message = `sqlldr ended with ${outcome}`;
  if (status === WARNING ? options.failsOnWarning : options.failsOnError) {
    throw new KettleError(message);
  }
  failedLoad.trip({ message });
}

export default defineStep({
  title: 'Oracle bulk loader',
  summary: "Writes a control file and a data file, and has Oracle's SQL*Loader load them.",
  options,
  injection,
  traits: ({ action }) => ({
    effects: 'writes',
    state: 'run',
    placement: action === 'APPEND' ? 'anywhere' : 'with-run',
    passesRows: true,
  }),
  tables: (options, input) =>
    bulkTable(options, input, options.action === 'TRUNCATE' || options.action === 'REPLACE'),
  async validate({ options, step }) {
    if (!options.controlFile) {
      throw new StartupError('no control file is named');
    }
    if (!options.dataFile && options.method !== 'AUTO_CONCURRENT') {
      throw new StartupError('no data file is named');
    }
    if (!options.program && options.method !== 'MANUAL') {
      throw new StartupError('the path of sqlldr is not given');
    }
    await bulkConnection(step, options);
  },
  async prepare({ options, step, input }) {
    const target = await bulkConnection(step, options);
    const fields = mappedFields(options, input).map(({ column, field }, at) => ({
      column: target.quote(column),
      field,
      hasTime: options.mappings[at].dates === 'DATETIME',
    }));
    const record = recordWriter(fields);
    const encoding = charset(options.encoding);
    const end = options.recordEnd.replaceAll('\\n', '\n').replaceAll('\\r', '\r') || '\n';
    return streamRows(input, async function* (batches) {
      const rows = await whenBegun(batches);
      if (!rows) {
        return;
      }
      const folder = createScratchFolder();
      step.onClose(() => fs.rm(folder, { recursive: true, force: true }));
      const dataFile =
        options.method === 'AUTO_CONCURRENT'
          ? paths.join(folder, 'rows.dat')
          : localPath(step, options.dataFile);
      const control = {
        ...options,
        dataFile,
        table: target.table(options.schema, options.table),
        recordEnd: options.recordEnd ? encoding.encode(end) : undefined,
      };
      const controlPath = localPath(step, options.controlFile);
      for (const file of [controlPath, dataFile]) {
        await fs.mkdir(paths.dirname(file), { recursive: true });
      }
      await fs.writeFile(
        controlPath,
        controlFile(
          { ...control, rows: options.isDirect && step.copies > 1 ? 0 : options.rows },
          fields,
        ),
      );
      const sink = await step.file(dataFile).create();
      step.onClose(() => sink.close());
      for await (const batch of rows) {
        const records = batch.map(record);
        if (records.some((line) => line.includes(end))) {
          throw new DataError(
            'a value holds the end of a record; ' +
              'choose an alternate record terminator that none has',
          );
        }
        await sink.write(encode(records.join(end) + end, encoding, {}));
        step.counters.output += batch.length;
        yield batch;
      }
      await sink.close();
      if (options.method !== 'MANUAL') {
        await load(options, step, target, folder);
      }
      if (options.method === 'AUTO_END' && options.erasesFiles) {
        for (const file of [controlPath, dataFile]) {
          await fs.rm(file);
        }
      }
    });
  },
});
