import fs from 'node:fs';
import { Readable } from 'node:stream';
import type mysql from 'mysql2';
import { Cache } from '../../core/cache';
import { Cursor } from '../../core/values/bytes/cursor';
import { Layout } from '../../core/values/layout';
import { type Row, wrapInteger } from '../../core/values/value';
import { onSilence } from '../../network/socket-watchdog';
import { rowReader, type RowReader } from '../data-rows';
import type { Connection } from '../dialect';
import type { Bound, DriverConnection, Outcome, Rows, Statement } from '../driver';
import { resultLayout } from '../jdbc-types';
import { failedAfter, inTurn, rowsBefore } from '../progress';
import { readRow, type ValueReader } from '../read-values';
import { RowFeed } from '../row-feed';
import { joinParameters, splitAtParameters, splitScript, verbOf } from '../sql/script';
import { STANDARD } from '../standard';
import { divertRows, keepGeometryBytes, socketOf } from './internals';
import { isUtf8OrBytes, literalWriter, resultColumn, type ValueRules } from './values';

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

/** A first byte of 251 is a null, and a higher one says that 2, 3 or 8 bytes hold the length. */
const CELL_LENGTH = `if ((length = bytes[at++]) === 251) length = -1;
  else if (length > 251) {
    const size = length === 254 ? 8 : length - 250;
    length = bytes.readUIntLE(at, Math.min(size, 6));
    at += size;
  }`;

/** How the rows of a result are read. Without `readBytes`, the driver decodes their texts. */
interface Shape {
  readonly layout: Layout;
  readonly readers: readonly ValueReader[];
  readonly readBytes?: RowReader;
}

const MOST_SHAPES = 50;

function outcomeOf({ affectedRows, insertId }: mysql.ResultSetHeader): Outcome {
  const key = insertId ? wrapInteger(BigInt(insertId)) : undefined;
  return { layout: Layout.EMPTY, rows: [], count: affectedRows, key };
}

/** Like the JDBC driver, it writes parameters into the SQL as literals. */
export class MysqlDriver implements DriverConnection {
  syntax: DriverConnection['syntax'];
  private readonly writers = new WeakMap<Statement, (row: Row) => string>();
  private readonly shapes = new Cache<Shape>(MOST_SHAPES);
  private readonly received = new Cursor();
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

  async run(statement: Statement, values: Row): Promise<Outcome> {
    return (await this.send(this.writer(statement)(values)))[0];
  }

  runMany(statement: Statement, rows: readonly Row[]): Promise<Outcome[]> {
    return this.runAll(
      rows.map((values) => ({ statement, values })),
      0,
    );
  }

  async runAll(calls: readonly Bound[], limit: number): Promise<Outcome[]> {
    const { lexis } = this.syntax ?? this.connection.dialect;
    const writers = new Map<Statement, (row: Row) => string>();
    for (const statement of new Set(calls.map((call) => call.statement))) {
      const [sql, ...more] = splitScript(statement.sql, lexis);
      if (!sql || more.length > 0 || !/^(SELECT|INSERT|UPDATE|DELETE)$/.test(verbOf(sql, lexis))) {
        return inTurn(calls, (call) => this.run(call.statement, call.values));
      }
      writers.set(statement, this.writer({ ...statement, sql }));
    }
    const outcomes: Outcome[] = [];
    const send = async (texts: readonly string[]): Promise<void> => {
      const sent = await this.limited(limit, () =>
        this.send(texts.join('\n;'), { isUniform: true }),
      ).catch((error: unknown) => {
        throw failedAfter(outcomes.length + (rowsBefore(error) ?? NaN), error);
      });
      for (const outcome of sent) {
        outcomes.push(outcome);
      }
    };
    const texts: string[] = [];
    let letters = 0;
    // All are written first, so that a value which cannot be fails before any is sent.
    const written = calls.map(({ statement, values }) => writers.get(statement)?.(values) ?? '');
    for (const text of written) {
      if (texts.length > 0 && letters + text.length > PACKET_LETTERS) {
        await send(texts.splice(0));
        letters = 0;
      }
      texts.push(text);
      letters += text.length;
    }
    if (texts.length > 0) {
      await send(texts);
    }
    return outcomes;
  }

  stream(statement: Statement, values: Row, limit: number): AsyncIterable<Rows> {
    const feed = new RowFeed(this.session);
    const sql = this.writer(statement)(values);
    this.limited(limit, () => this.send(sql, { feed })).then(
      () => feed.end(),
      (error: unknown) => feed.end(error),
    );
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

  private followSqlMode({ serverStatus }: mysql.ResultSetHeader): void {
    if (serverStatus & NO_BACKSLASH_ESCAPES) {
      this.syntax ??= {
        lexis: { ...this.connection.dialect.lexis, plainBackslashes: true },
        literal: STANDARD.literal,
      };
    } else {
      this.syntax = undefined;
    }
  }

  /** The queries that `send` sends at once give no more rows than `limit`, if that is above 0. */
  private limited<T>(limit: number, send: () => T): T {
    if (limit <= 0) {
      return send();
    }
    this.defer(`SET sql_select_limit = ${limit}`);
    const sent = send();
    this.defer('SET sql_select_limit = DEFAULT');
    return sent;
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

  private shapeOf(fields: readonly mysql.FieldPacket[]): Shape {
    const key = JSON.stringify(
      fields.map(({ name, columnType, columnLength, decimals, flags, characterSet }) => [
        name,
        columnType,
        columnLength,
        decimals,
        flags,
        characterSet,
      ]),
    );
    const known = this.shapes.get(key);
    if (known) {
      return known;
    }
    const columns = fields.map((field) => resultColumn(field, this.connection, this.tuning.rules));
    const shape = {
      layout: resultLayout(columns.map(({ column }) => column)),
      readers: columns.map(({ read }) => read),
      readBytes: fields.every(isUtf8OrBytes) ? rowReader(columns, CELL_LENGTH) : undefined,
    };
    this.shapes.set(key, shape);
    return shape;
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
    let shape: Shape = { layout: Layout.EMPTY, readers: [] };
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
      const query = this.session.query({ sql: [...deferred, sql].join(';'), infileStreamFactory });
      divertRows(query, (bytes, start) => {
        if (!shape.readBytes) {
          return false;
        }
        if (this.received.bytes !== bytes) {
          this.received.start(bytes);
        }
        try {
          if (!failure) {
            target.push(shape.readBytes(this.received, start));
          }
        } catch (error) {
          failure = error;
        }
        return true;
      });
      query
        .on('error', (error) =>
          reject(failedAfter(Math.max(0, outcomes.length - deferred.length), error)),
        )
        .on('end', () => (failure ? reject(failure) : resolve(outcomes.slice(deferred.length))))
        .on('fields', (fields?: mysql.FieldPacket[]) => {
          if (!fields) {
            return;
          }
          keepGeometryBytes(fields);
          const isFirst = shape.layout.width === 0;
          if (isFirst || !isUniform) {
            shape = this.shapeOf(fields);
          }
          const { layout } = shape;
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
            if (!Array.isArray(result)) {
              const header = result as mysql.ResultSetHeader;
              this.followSqlMode(header);
              outcomes.push(outcomeOf(header));
            } else if (!failure) {
              target.push(readRow(result, shape.readers));
            }
          } catch (error) {
            failure = error;
          }
        });
    }).finally(() => (this.interrupt = undefined));
  }
}
