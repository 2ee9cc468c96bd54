/**
 * Writes a run's log tables. Each writing has a session of its own, so that none idles through a
 * long run.
 */
import { Database } from '../database';
import type { TransformationRun } from '../core/engine/transformation-run';
import { KettleError, messageOf } from '../core/errors';
import type { JobRun } from '../core/job/job-run';
import { logBatchOf, inheritsBatchId } from '../core/run/log-batch';
import { highestId, withBatchId } from './batch-id';
import { channelRows } from './channels';
import { type DateRange, dateRangeOf, dateSourcesOf, spoilRange } from './date-range';
import { knownConnection, type Listener, type LogTable, logTablesOf } from './log-table';
import { type LogRow, OpenTable } from './open-table';
import { performanceRows } from './performance';
import {
  type Collector,
  countsOf,
  entryRows,
  metricsRows,
  runRow,
  type Status,
  stepRows,
} from './rows';

const LONGEST_TIMER = 2 ** 31 - 1;

/**
 * The log tables of a run, after refusing the connections that we cannot reach, those of the date
 * range included.
 */
export async function checkedLogTables(
  run: LogTable['run'],
  listener: Listener,
): Promise<LogTable[]> {
  const tables = await logTablesOf(run, listener);
  for (const { connection, role } of tables.some(({ isMain }) => isMain)
    ? dateSourcesOf(run)
    : []) {
    await knownConnection(run, connection).catch((error: unknown) => listener.fail(error, role));
  }
  return tables;
}

class Recorder {
  /** The writings that timers have begun. A table has one at a time. */
  private readonly underWay = new Map<LogTable, Promise<void>>();
  private readonly endings: ((counts: LogRow) => Promise<void>)[] = [];

  constructor(private readonly run: TransformationRun | JobRun) {
    run.epilogue = async ({ lines }, errors) => {
      await Promise.all(this.underWay.values());
      for (const ending of this.endings) {
        await ending(countsOf(lines, errors));
      }
    };
  }

  async beginMain(table: LogTable): Promise<void> {
    const { run } = this;
    const batch = logBatchOf(run);
    const { readOnly } = run.session.settings;
    const user = {
      log: run.log,
      signal: run.signal.aborted ? undefined : run.signal,
      isReadOnly: readOnly,
    };
    const database = await Database.open(table.connection, user);
    try {
      const open = await OpenTable.of(table, database);
      const range = run.signal.aborted
        ? { ...batch, dependency: run.startedAt }
        : await dateRangeOf(open);
      batch.from = range.from;
      batch.to = range.to;
      const start = async (id: number): Promise<void> => {
        batch.id = id;
        if (run.definition.kind === 'job' && !inheritsBatchId(run)) {
          batch.passedId = id;
        }
        if (!readOnly) {
          await this.insertStart(open, range);
        }
      };
      if (!table.columns[0].enabled) {
        await start(batch.id);
      } else {
        await (readOnly ? start((await highestId(open)) + 1) : withBatchId(open, start));
      }
      if (!readOnly) {
        this.follow(table, range);
      }
    } finally {
      await database.close();
    }
  }

  beginDetails(table: LogTable): void {
    const { run } = this;
    const write = async (isLast: boolean): Promise<void> => {
      const common = {
        ID_BATCH: logBatchOf(run).id,
        [table.nameId]: run.definition.name,
        LOG_DATE: Date.now(),
      };
      const rows = collect?.(isLast).map((row) => ({ ...common, ...row })) ?? [];
      if (rows.length === 0) {
        return;
      }
      await this.write(table, isLast, async (open) => {
        if (isLast) {
          this.noteMissing(open);
        }
        await open.database.begin();
        await open.insert(rows);
        await open.database.commit();
      });
    };
    const collect = this.collectorOf(table, () => this.meanwhile(table, () => write(false)));
    if (table.saved.kind === 'performance') {
      this.atIntervals(table, () => write(false));
    }
    this.endings.push(() => write(true));
  }

  private collectorOf(table: LogTable, flush: () => void): Collector | undefined {
    const { run } = this;
    const { kind } = table.saved;
    if (kind === 'channel') {
      return channelRows(table, run);
    }
    if ('afterEntry' in run) {
      return entryRows(table, run);
    }
    if (kind === 'step') {
      return stepRows(table, run);
    }
    return kind === 'metrics' ? metricsRows(run) : performanceRows(run, flush);
  }

  /** A job has no counts until it ends. */
  private get counts(): LogRow {
    return 'steps' in this.run ? countsOf(this.run.loggedLines, 0) : {};
  }

  private async insertStart(open: OpenTable, range: DateRange): Promise<void> {
    const row = { ...runRow(open.table, this.run, range, 'start'), ...this.counts };
    this.noteMissing(open);
    await open.database
      .guard(() => open.insert([row]))
      .catch((error: unknown) => this.tolerate(open.table, error, open.key !== undefined));
  }

  /**
   * Without a batch id or a channel id the first record cannot be found again, so the end gets its
   * own, as in Kettle 3.
   */
  private follow(table: LogTable, range: DateRange): void {
    const write = (status: Status, counts: LogRow): Promise<void> =>
      this.write(table, status !== 'running', async (open) => {
        const row = { ...runRow(table, this.run, range, status), ...counts };
        if (open.key) {
          await open.update(open.key, row);
        } else if (status !== 'running') {
          await open.insert([row]);
        }
      });
    this.atIntervals(table, () => write('running', this.counts));
    this.endings.push((counts) => write(this.run.signal.aborted ? 'stop' : 'end', counts));
  }

  private atIntervals(table: LogTable, write: () => Promise<void>): void {
    const seconds = Math.trunc(table.number('interval'));
    if (seconds === 0) {
      return;
    }
    const timer = setInterval(
      () => this.meanwhile(table, write),
      Math.min(seconds * 1000, LONGEST_TIMER),
    );
    this.run.onClose(() => clearInterval(timer));
  }

  private meanwhile(table: LogTable, write: () => Promise<void>): void {
    if (this.underWay.has(table)) {
      return;
    }
    this.underWay.set(
      table,
      write().finally(() => this.underWay.delete(table)),
    );
  }

  /**
   * It ignores the run's signal, since a stopped run needs its record most. As in Kettle, no
   * connection at the end is an error.
   */
  private async write(
    table: LogTable,
    isLast: boolean,
    work: (open: OpenTable) => Promise<void>,
  ): Promise<void> {
    let database: Database | undefined;
    let isWritten = false;
    try {
      database = await Database.open(table.connection, { log: this.run.log });
      const open = await OpenTable.of(table, database);
      await work(open);
      isWritten = true;
      if (isLast) {
        await open.prune();
      }
    } catch (error) {
      if (isLast && !database) {
        this.run.fail(error, table.place);
      } else {
        this.tolerate(table, error, isLast && table.isMain && !isWritten);
      }
    } finally {
      await database?.close();
    }
  }

  private noteMissing({ missing, table }: OpenTable): void {
    if (missing.length === 0) {
      return;
    }
    const message =
      `${table.name} has no column ${missing.join(', ')}; ` +
      '-sql prints the statements that add what is missing';
    if (this.isStrict) {
      this.run.fail(new KettleError(message), table.place);
    } else {
      this.run.log.warn(`${table.place}: ${message}`);
    }
  }

  /**
   * As in Kettle, a record that the database refuses is logged, and the run goes on. That is harmful
   * only if it `holdsRange` for the next run.
   */
  private tolerate({ place }: LogTable, error: unknown, holdsRange: boolean): void {
    const { run } = this;
    if (this.isStrict) {
      return run.fail(error, place);
    }
    run.log.error(`${run.definition.origin.label}, ${place}: ${messageOf(error)}`);
    try {
      if (holdsRange) {
        spoilRange(run, `the record of this run is lost (${messageOf(error)})`);
      }
    } catch (harm) {
      run.fail(harm, place);
    }
  }

  private get isStrict(): boolean {
    const { session, variables } = this.run;
    return (
      session.settings.strict ||
      /^(y|yes|true)$/i.test(variables.get('KETTLE_FAIL_ON_LOGGING_ERROR') ?? '')
    );
  }
}

export async function record(run: TransformationRun | JobRun): Promise<void> {
  let isRefused = false;
  const tables = await checkedLogTables(run, {
    warn({ message }, place, isMain) {
      run.log.warn(`${place}: ${message}`);
      if (isMain) {
        spoilRange(run, `${place}: ${message}`);
      }
    },
    fail(error, place) {
      isRefused = true;
      run.fail(error, place);
    },
  });
  if (isRefused) {
    return;
  }
  const recorder = new Recorder(run);
  for (const table of tables) {
    try {
      if (table.isMain) {
        await recorder.beginMain(table);
      } else if (!run.session.settings.readOnly) {
        recorder.beginDetails(table);
      }
    } catch (error) {
      // A run that was stopped meanwhile has told why.
      return run.signal.aborted ? undefined : run.fail(error, table.place);
    }
  }
}
