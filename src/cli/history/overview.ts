/** -history for a directory, or for the whole machine. */
import type { Asker } from '../../database';
import type { Rows } from '../../database/driver';
import { messageOf } from '../../core/errors';
import { type Definition, readDefinition } from '../../core/model/definition';
import { XmlNode } from '../../core/model/xml';
import { type Column, column } from '../../core/values/column';
import { dateParser } from '../../core/values/date-parse';
import { Layout } from '../../core/values/layout';
import type { Value } from '../../core/values/value';
import { type LogTable, logTablesOf } from '../../log-tables/log-table';
import { OpenTable } from '../../log-tables/open-table';
import { askerFor, reading } from '../connections';
import { EXIT, exitCodeOf, ExitError } from '../exit-codes';
import { directoryOf } from '../repository';
import { sourcesOf } from '../sources';
import type { CommandContext } from '../tool';
import { latestRecords, maskOf, printRecords, USUAL_ROWS } from './records';

/** A log table, and whose records in it are wanted. */
interface Source {
  readonly table: LogTable;
  readonly asker: Asker;
  readonly names: Set<string>;
}

type RunRecord = Readonly<Partial<Record<string, Value>>>;

/** A database takes only so many values in one statement. */
const NAMES_AT_ONCE = 500;

function outcomeOf({ status, errors }: RunRecord): string {
  if (status === 'start' || status === 'running') {
    return 'unfinished';
  }
  if (Number(errors) > 0) {
    return 'failed';
  }
  return status === 'stop' ? 'stopped' : 'ok';
}

class Overview {
  /** That of the first table or definition that could not be read. */
  exitCode: number = EXIT.success;
  readonly sources = new Map<string, Source>();
  private readonly columns = new Map<string, Column>(
    ['kind', 'name', 'outcome'].map((name) => [name, column(name, 'String')]),
  );
  private readonly records: RunRecord[] = [];

  constructor(
    private readonly context: CommandContext,
    private readonly isWholeMachine: boolean,
  ) {}

  /** One fault must not hide the other runs. */
  report(error: unknown, exitCode: number, place?: string): void {
    this.context.log.error(place ? `${place}: ${messageOf(error)}` : messageOf(error));
    this.exitCode ||= exitCode;
  }

  async add(definition: Definition): Promise<void> {
    const { kind, name, origin } = definition;
    const asker = await askerFor(this.context, definition);
    const report = (error: unknown, place: string): void => {
      if (place === `${kind} log table`) {
        this.report(error, EXIT.notLoaded, `${origin.label}, ${place}`);
      }
    };
    const tables = await logTablesOf(asker.run, { warn: report, fail: report });
    for (const table of tables.filter(({ isMain }) => isMain)) {
      const key = JSON.stringify([kind, table.connection.place, table.name]);
      const source = this.sources.get(key) ?? { table, asker, names: new Set() };
      source.names.add(name);
      this.sources.set(key, source);
    }
  }

  async read({ table, asker, names }: Source): Promise<number> {
    const { line } = this.context;
    return reading(this.context, asker, table.saved.connection, async (database) => {
      const open = await OpenTable.of(table, database);
      const left = [...names];
      do {
        const some = this.isWholeMachine ? 'all' : left.splice(0, NAMES_AT_ONCE);
        const latest = await latestRecords(line, open, { names: some });
        const troubles = await latestRecords(line, open, { names: some, only: 'troubles' });
        this.keep(table, latest, (record) => outcomeOf(record) === 'ok');
        this.keep(table, troubles, (record) => outcomeOf(record) !== 'ok');
      } while (!this.isWholeMachine && left.length > 0);
    });
  }

  /** The latest runs. Unless -rows says how many, good runs do not crowd out the others. */
  rows(): Rows {
    const { line } = this.context;
    const parse = dateParser(maskOf(line));
    const timeOf = ({ logged, started }: RunRecord): number =>
      Number(parse(String(logged ?? started)) ?? 0);
    const all = this.records.toSorted((a, b) => timeOf(b) - timeOf(a));
    const most = line.parsed('rows') ?? USUAL_ROWS;
    const troubles = line.has('rows') ? [] : all.filter(({ outcome }) => outcome !== 'ok');
    const shown = new Set([...all.slice(0, most), ...troubles.slice(0, most)]);
    const columns = [...this.columns.values()];
    return {
      layout: Layout.of(columns),
      rows: [...shown].map((record) => columns.map(({ name }) => record[name] ?? null)),
    };
  }

  private keep(
    { run }: LogTable,
    { layout, rows }: Rows,
    isWanted: (record: RunRecord) => boolean,
  ): void {
    for (const one of layout.columns.filter(({ name }) => !this.columns.has(name))) {
      this.columns.set(one.name, one);
    }
    const records = rows.map((row) =>
      Object.fromEntries(layout.fields.map(({ name, index }) => [name, row[index]])),
    );
    for (const record of records.filter(isWanted)) {
      this.records.push({ ...record, kind: run.definition.kind, outcome: outcomeOf(record) });
    }
  }
}

export async function overview(context: CommandContext): Promise<number> {
  const { line, session } = context;
  const { repository } = session.loader;
  const isWholeMachine = !line.value('dir') && !line.value('file') && line.positionals.length === 0;
  const found = new Overview(context, isWholeMachine);
  if (isWholeMachine) {
    // A definition without settings has the tables that the variables name.
    for (const kind of ['job', 'transformation']) {
      await found.add(readDefinition(new XmlNode(kind), { label: 'kettle.properties' }));
    }
  }
  if (repository) {
    await directoryOf(line, repository);
  }
  const folder = repository ? '' : line.value('dir');
  for (const { load } of isWholeMachine && !repository ? [] : await sourcesOf(context, folder)) {
    await load()
      .then((definition) => found.add(definition))
      .catch((error: unknown) => found.report(error, EXIT.notLoaded));
  }
  if (found.sources.size === 0) {
    throw new ExitError(
      'no job or transformation log table is set up, so no history is kept; name a definition or ' +
        'a folder that has one, or set KETTLE_JOB_LOG_DB and KETTLE_JOB_LOG_TABLE in kettle.properties',
      EXIT.notLoaded,
    );
  }
  for (const source of found.sources.values()) {
    const stopCode = await found
      .read(source)
      .catch((error: unknown) => found.report(error, exitCodeOf(error), source.table.name));
    if (stopCode) {
      return stopCode;
    }
  }
  printRecords(line, found.rows());
  return found.exitCode;
}
