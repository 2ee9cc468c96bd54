import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type Sqlite from 'libsql';
import { batchGauge } from '../../core/engine/batch-gauge';
import { codeOf } from '../../core/errors';
import { limit } from '../../core/limits';
import type { Logger } from '../../core/log/logger';
import { requirePackage } from '../../core/require-package';
import { mayBlock } from '../../core/run/busy';
import { Layout } from '../../core/values/layout';
import type { Row } from '../../core/values/value';
import type { Connection } from '../dialect';
import { DriverOptions } from '../connections/driver-options';
import type { DriverConnection, Outcome, Rows, Statement } from '../driver';
import { resultLayout } from '../jdbc-types';
import { failedAfter } from '../progress';
import { type Raw, readRow, type ValueReader } from '../read-values';
import { splitScript } from '../sql/script';
import { checkedQuery, decodeTexts } from './checked-text';
import { type DateRules, parameterWriter, resultColumn } from './values';

interface Compiled {
  readonly native: Sqlite.Statement<unknown[]>;
  /** Empty unless it is a query. */
  readonly columns: readonly { name: string; type: string | null }[];
  /** Its rows need `decodeTexts`. */
  readonly isChecked: boolean;
  readonly bind: (row: Row) => (Raw | null)[];
  shape?: { readonly layout: Layout; readonly readers: readonly ValueReader[] };
}

const PRAGMAS = [
  'journal_mode',
  'synchronous',
  'cache_size',
  'temp_store',
  'case_sensitive_like',
  'recursive_triggers',
];
const PART_ROWS = 1000;

/**
 * When a session of this process last got on with its work. While one does, a lock that it holds is
 * worth waiting for.
 */
const lastProgress = new Map<string, number>();

/**
 * The driver works on our own thread, so it must never wait for a lock itself: the holder may be
 * another step.
 */
class SqliteDriver implements DriverConnection {
  private readonly compiled = new WeakMap<Statement, Compiled>();
  private inTransaction = false;
  private isCancelled = false;

  constructor(
    private readonly native: Sqlite.Database,
    private readonly connection: Connection,
    private readonly file: string,
    private readonly dates: DateRules,
    private readonly patience: number,
  ) {}

  async run(statement: Statement, values: Row): Promise<Outcome> {
    const { sql, parameters } = statement;
    const parts =
      parameters.length === 0 && sql.includes(';')
        ? splitScript(sql, this.connection.dialect.lexis)
        : [];
    if (parts.length < 2) {
      return this.whenFree(() => this.execute(statement, values));
    }
    const outcomes: Outcome[] = [];
    for (const part of parts) {
      outcomes.push(await this.whenFree(() => this.execute({ sql: part, parameters }, [])));
    }
    return outcomes[0];
  }

  async runMany(statement: Statement, rows: readonly Row[]): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    await this.whenFree(() => {
      while (outcomes.length < rows.length) {
        outcomes.push(this.execute(statement, rows[outcomes.length]));
      }
    }).catch((error: unknown) => {
      throw failedAfter(outcomes.length, error);
    });
    return outcomes;
  }

  async *stream(statement: Statement, values: Row, most: number): AsyncIterable<Rows> {
    const compiled = await this.whenFree(() => this.compile(statement));
    if (compiled.columns.length === 0) {
      return yield await this.run(statement, values);
    }
    let cursor: Iterator<unknown> = [].values();
    let isOpen = true;
    const take = (): unknown[][] => {
      const cells: unknown[][] = [];
      const isFull = batchGauge(PART_ROWS);
      while (isOpen && !isFull(cells as Row[])) {
        const next = cursor.next();
        if (next.done) {
          isOpen = false;
        } else {
          cells.push(next.value as unknown[]);
        }
      }
      return cells;
    };
    try {
      let cells = await this.whenFree(() => {
        cursor = compiled.native.iterate(compiled.bind(values));
        return take();
      });
      for (let read = cells.length; ; read += cells.length) {
        yield this.rowsOf(compiled, cells);
        if (!isOpen || (most > 0 && read >= most)) {
          return;
        }
        cells = await this.whenFree(take);
      }
    } finally {
      // The driver cannot close a cursor, which would keep its lock. A `get` resets it.
      if (isOpen) {
        await this.whenFree(() => compiled.native.get(compiled.bind(values))).catch(
          () => undefined,
        );
      }
    }
  }

  async begin(): Promise<void> {
    await this.whenFree(() => this.native.exec('BEGIN IMMEDIATE'));
    this.inTransaction = true;
  }

  async commit(): Promise<void> {
    await this.whenFree(() => this.native.inTransaction && this.native.exec('COMMIT'));
    this.inTransaction = false;
  }

  async rollback(): Promise<void> {
    if (this.native.inTransaction) {
      this.native.exec('ROLLBACK');
    }
    this.inTransaction = false;
  }

  isFatal(error: unknown): boolean {
    const isLost = this.inTransaction && !this.native.inTransaction;
    return (
      isLost ||
      /^SQLITE_(BUSY|FULL|IOERR|CORRUPT|NOTADB|READONLY|CANTOPEN)/.test(codeOf(error) ?? '')
    );
  }

  async cancel(): Promise<void> {
    this.isCancelled = true;
  }

  async close(): Promise<void> {
    // The driver ends the process if a closed database is asked for its transaction.
    if (this.native.open) {
      await this.rollback();
      this.native.close();
    }
  }

  private async whenFree<T>(work: () => T): Promise<T> {
    for (let wait = 1, since = Date.now(); ; wait = Math.min(2 * wait, 20)) {
      try {
        const result = work();
        lastProgress.set(this.file, Date.now());
        return result;
      } catch (error) {
        const waited = Date.now() - Math.max(since, lastProgress.get(this.file) ?? 0);
        if (
          !codeOf(error)?.startsWith('SQLITE_BUSY') ||
          this.isCancelled ||
          waited > this.patience
        ) {
          throw error;
        }
      }
      await sleep(wait);
    }
  }

  private execute(statement: Statement, values: Row): Outcome {
    const compiled = this.compile(statement);
    const { native, columns, bind } = compiled;
    if (columns.length > 0) {
      return { ...this.rowsOf(compiled, native.all(bind(values)) as unknown[][]), count: 0 };
    }
    const { changes, lastInsertRowid } = native.run(bind(values));
    return { layout: Layout.EMPTY, rows: [], count: changes, key: lastInsertRowid };
  }

  private rowsOf(compiled: Compiled, cells: unknown[][]): Rows {
    const garbled = compiled.isChecked ? decodeTexts(cells) : undefined;
    let { shape } = compiled;
    if (!shape) {
      const columns = compiled.columns.map((column, at) =>
        resultColumn(
          column,
          cells.map((row) => row[at]),
          this.connection,
          this.dates,
        ),
      );
      shape = {
        layout: resultLayout(columns.map(({ column }) => column)),
        readers: columns.map(({ read }) => read),
      };
      if (cells.length > 0 || compiled.columns.every(({ type }) => type)) {
        compiled.shape = shape;
      }
    }
    const { layout, readers } = shape;
    return { layout, rows: cells.map((row) => readRow(row, readers)), garbled };
  }

  private compile(statement: Statement): Compiled {
    const known = this.compiled.get(statement);
    if (known) {
      return known;
    }
    const plain = this.native.prepare(statement.sql);
    const columns = plain.columns();
    const checked = checkedQuery(
      this.native,
      statement.sql,
      columns.length,
      this.connection.dialect.lexis,
    );
    const native = (checked ?? plain).safeIntegers(true);
    if (columns.length > 0) {
      native.raw(true);
    }
    const writers = statement.parameters.map((column) => parameterWriter(column, this.dates));
    const compiled: Compiled = {
      native,
      columns,
      isChecked: checked !== undefined,
      bind: (row) => writers.map((write, at) => (row[at] === null ? null : write(row[at]))),
    };
    this.compiled.set(statement, compiled);
    return compiled;
  }
}

export async function openSqlite(connection: Connection, log: Logger): Promise<DriverConnection> {
  const name = connection.settings.database.replace(/^file:(\/\/)?/, '');
  const file = name === '' || name === ':memory:' ? ':memory:' : path.resolve(name);
  const options = new DriverOptions(connection);
  const mask = options.get('date_string_format') ?? 'yyyy-MM-dd HH:mm:ss.SSS';
  const dates = {
    mask: options.get('date_class')?.toUpperCase() === 'TEXT' ? mask : undefined,
    unit: options.get('date_precision')?.toUpperCase() === 'SECONDS' ? 1000 : 1,
  };
  const patience = options.millis(1, 'busy_timeout') ?? limit('PAN_SQLITE_LOCK_SECONDS') * 1000;
  // As in SQLite itself, foreign keys are off unless they are asked for.
  const pragmas = [`foreign_keys = ${options.flag('foreign_keys') ?? false}`];
  for (const pragma of PRAGMAS) {
    if (/^-?\w+$/.test(options.get(pragma) ?? '')) {
      pragmas.push(`${pragma} = ${options.get(pragma)}`);
    }
  }
  options.warnOfRest(log, 'transaction_mode');
  mayBlock();
  const driver = new SqliteDriver(
    new (requirePackage<typeof Sqlite>('libsql'))(file),
    connection,
    file,
    dates,
    patience,
  );
  for (const pragma of pragmas) {
    await driver.run({ sql: `PRAGMA ${pragma}`, parameters: [] }, []);
  }
  return driver;
}
