import fs from 'node:fs';
import { Readable } from 'node:stream';
import type mysql from 'mysql2';
import { Layout } from '../../core/values/layout';
import { type Row, wrapInteger } from '../../core/values/value';
import { onSilence } from '../../network/socket-watchdog';
import type { Connection } from '../dialect';
import type { DriverConnection, Outcome, Rows, Statement } from '../driver';
import { resultLayout } from '../jdbc-types';
import { failedAfter, inTurn, rowsBefore } from '../progress';
import { readRow, type ValueReader } from '../read-values';
import { RowFeed } from '../row-feed';
import { joinParameters, splitAtParameters, splitScript, verbOf } from '../sql/script';
import { STANDARD } from '../standard';
import { keepGeometryBytes, socketOf } from './internals';
import { literalWriter, resultColumn, type ValueRules } from './values';

interface Tuning {
  readonly rules: ValueRules;
  readonly silenceMillis: number | undefined;
  /** Opens another session, from which this one can be cancelled. */
  logIn(): Promise<mysql.Connection>;
}

/** Well below the smallest `max_allowed_packet` in use. */
const PACKET_LETTERS = 256 * 1024;
/** A full disk or table, a shutdown, a deadlock, a killed query or session. */
const FATAL = new Set([1021, 1053, 1114, 1153, 1213, 1317, 1927]);

/** The flag by which the server tells of that SQL mode after each statement. */
const NO_BACKSLASH_ESCAPES = 0x200;

/** Like the JDBC driver, it writes parameters into the SQL as literals. */
export class MysqlDriver implements DriverConnection {
  syntax: DriverConnection['syntax'];
  private readonly writers = new WeakMap<Statement, (row: Row) => string>();
  private deferred: string[] = [];
  private lost: Error | undefined;
  private interrupt: ((error: Error) => void) | undefined;

  constructor(
    private readonly session: mysql.Connection,
    private readonly connection: Connection,
    readonly tuning: Tuning,
  ) {
    session.on('error', (error: Error) => {
      this.lost ??= error;
      this.interrupt?.(error);
    });
    const stream = socketOf(session);
    onSilence(stream, tuning.silenceMillis, () => {
      if (this.interrupt && !stream.isPaused()) {
        stream.destroy(new Error('no answer within socketTimeout'));
      }
    });
  }

  private plainSyntax(): DriverConnection['syntax'] {
    const lexis = { ...this.connection.dialect.lexis, plainBackslashes: true };
    return { lexis, literal: STANDARD.literal };
  }

  async run(statement: Statement, values: Row): Promise<Outcome> {
    return (await this.send(this.writer(statement)(values)))[0];
  }

  async runMany(statement: Statement, rows: readonly Row[]): Promise<Outcome[]> {
    const { lexis } = this.syntax ?? this.connection.dialect;
    const parts = splitScript(statement.sql, lexis);
    const outcomes: Outcome[] = [];
    if (parts.length !== 1 || !/^(SELECT|INSERT|UPDATE|DELETE)$/.test(verbOf(parts[0], lexis))) {
      return inTurn(rows, (row) => this.run(statement, row));
    }
    const write = this.writer({ ...statement, sql: parts[0] });
    for (let at = 0; at < rows.length;) {
      let sql = write(rows[at++]);
      while (at < rows.length && sql.length < PACKET_LETTERS) {
        sql += `\n;${write(rows[at++])}`;
      }
      const sent = await this.send(sql, { isUniform: true }).catch((error: unknown) => {
        throw failedAfter(outcomes.length + (rowsBefore(error) ?? NaN), error);
      });
      for (const outcome of sent) {
        outcomes.push(outcome);
      }
    }
    return outcomes;
  }

  stream(statement: Statement, values: Row, limit: number): AsyncIterable<Rows> {
    const feed = new RowFeed(this.session);
    if (limit > 0) {
      this.defer(`SET sql_select_limit = ${limit}`);
    }
    this.send(this.writer(statement)(values), { feed }).then(
      () => feed.end(),
      (error: unknown) => feed.end(error),
    );
    if (limit > 0) {
      this.defer('SET sql_select_limit = DEFAULT');
    }
    return feed.read(() => this.cancel());
  }

  /** Runs a `LOAD DATA LOCAL` on these bytes, whatever file it names. */
  async load(sql: string, data: Iterable<Buffer> | AsyncIterable<Buffer>): Promise<Outcome> {
    return (await this.send(sql, { data: Readable.from(data, { objectMode: false }) }))[0];
  }

  defer(sql: string): void {
    this.deferred.push(sql);
  }

  async begin(): Promise<void> {
    this.defer('SET autocommit = 0');
  }

  async commit(): Promise<void> {
    await this.send('COMMIT; SET autocommit = 1');
  }

  async rollback(): Promise<void> {
    await this.send('ROLLBACK; SET autocommit = 1');
  }

  isFatal(error: unknown): boolean {
    const { fatal, errno = 0 } = error as mysql.QueryError;
    return this.lost !== undefined || fatal || FATAL.has(errno);
  }

  async cancel(): Promise<void> {
    try {
      const other = await this.tuning.logIn();
      await new Promise((resolve) =>
        other.query({ sql: `KILL QUERY ${this.session.threadId}`, timeout: 3000 }, resolve),
      );
      other.end();
    } catch (error) {
      this.session.destroy();
      this.session.emit('error', error);
    }
  }

  async close(): Promise<void> {
    if (this.lost || this.interrupt) {
      this.session.destroy();
    } else {
      await new Promise((resolve) => this.session.end(resolve));
    }
  }

  private writer(statement: Statement): (row: Row) => string {
    const known = this.writers.get(statement);
    if (known) {
      return known;
    }
    const { sql, parameters } = statement;
    const parts =
      parameters.length > 0
        ? splitAtParameters(sql, (this.syntax ?? this.connection.dialect).lexis)
        : [sql];
    const literals = parameters.map((column) => literalWriter(column, this.tuning.rules.timeZone));
    const write = (row: Row): string =>
      joinParameters(parts, (at) => ` ${row[at] === null ? 'NULL' : literals[at](row[at])} `);
    this.writers.set(statement, write);
    return write;
  }

  /**
   * With `isUniform`, all results have the columns of the first. A `feed` gets the rows of the
   * first result that has any columns.
   */
  private send(
    sql: string,
    { feed, isUniform, data }: { feed?: RowFeed; isUniform?: boolean; data?: Readable } = {},
  ): Promise<Outcome[]> {
    const deferred = this.deferred.splice(0);
    const outcomes: Outcome[] = [];
    let layout = Layout.EMPTY;
    let readers: ValueReader[] = [];
    let target: { push(row: Row): unknown } = [];
    let failure: unknown;
    // The server may ask for any file, and gets only one that the statement names.
    const infileStreamFactory = (name: string): Readable => {
      const isNamed = sql.includes(name) || sql.includes(this.connection.dialect.literal(name));
      const source = data ?? (isNamed ? fs.createReadStream(name) : Readable.from([]));
      return source.on('error', (error: Error) => (failure ??= error));
    };
    return new Promise<Outcome[]>((resolve, reject) => {
      if (this.lost) {
        return reject(this.lost);
      }
      this.interrupt = reject;
      this.session
        .query({ sql: [...deferred, sql].join(';'), infileStreamFactory })
        .on('error', (error) =>
          reject(failedAfter(Math.max(0, outcomes.length - deferred.length), error)),
        )
        .on('end', () => (failure ? reject(failure) : resolve(outcomes.slice(deferred.length))))
        .on('fields', (fields?: mysql.FieldPacket[]) => {
          if (!fields) {
            return;
          }
          keepGeometryBytes(fields);
          const isFirst = layout.width === 0;
          if (isFirst || !isUniform) {
            const columns = fields.map((field) =>
              resultColumn(field, this.connection, this.tuning.rules),
            );
            layout = resultLayout(columns.map(({ column }) => column));
            readers = columns.map(({ read }) => read);
          }
          const rows: Row[] = [];
          outcomes.push({ layout, rows, count: 0 });
          if (!feed) {
            target = rows;
          } else {
            target = isFirst ? Object.assign(feed, { layout }) : { push: () => undefined };
          }
        })
        .on('result', (result: unknown) => {
          try {
            if (Array.isArray(result)) {
              return void (failure ?? target.push(readRow(result, readers)));
            }
            const { affectedRows: count, insertId, serverStatus } = result as mysql.ResultSetHeader;
            this.syntax =
              serverStatus & NO_BACKSLASH_ESCAPES ? (this.syntax ?? this.plainSyntax()) : undefined;
            outcomes.push({
              layout: Layout.EMPTY,
              rows: [],
              count,
              key: insertId ? wrapInteger(BigInt(insertId)) : undefined,
            });
          } catch (error) {
            failure = error;
          }
        });
    }).finally(() => (this.interrupt = undefined));
  }
}
