import { Channel } from '../../jvm/channel';
import { missingLibrary } from '../../jvm/class-path';
import { JavaError } from '../../jvm/jvm';
import type { Wired } from '../../jvm/wire';
import { limit } from '../../core/limits';
import type { Column } from '../../core/values/column';
import { Layout } from '../../core/values/layout';
import { type Integer, isTemporal, type Row } from '../../core/values/value';
import type { Connection } from '../dialect';
import { kettleColumn, resultLayout } from '../jdbc-types';
import type { DriverConnection, Outcome, Rows, Statement } from '../driver';
import { readRow, type ValueReader, valueReader } from '../read-values';
import { verbOf } from '../sql/script';
import { isTimeNumber, sqlTypeNumbered } from '../sql/sql-types';
import { driverOf, loginOf } from './login';

type Described = [name: string, type: number, size: number, scale: number, unsigned: boolean];
type Result = [
  columns: Described[],
  outcomes: [count: number, rows: unknown[][], key: Integer | null][],
];
type Part = [rows: unknown[][], isLast: boolean];

interface Shape {
  readonly key: string;
  readonly layout: Layout;
  readonly readers: readonly ValueReader[];
}

/**
 * No SQL: the driver turns these into JDBC's own calls, since each database words them differently.
 */
export const SAVEPOINT_CALLS = { set: '\0savepoint', undo: '\0undo', release: '\0release' };

/** As java/JdbcValues.java takes it. */
export function parameterOf({ type, precision, timeZone }: Column): Wired[] {
  return [type === 'Date' && precision === 1 ? 'Day' : type, timeZone || null];
}

/** Java gives instants as they are held here. */
export function javaReader(column: Column): ValueReader {
  return isTemporal(column.type) ? (time) => time : valueReader(column);
}

function wired({ sql, parameters, returnsKey, wantsLast = false }: Statement): Wired {
  // Many drivers refuse the semicolon that ends a query. A block needs its own.
  const bare = /^\s*(SELECT|WITH|VALUES)\b/i.test(sql) ? sql.replace(/;\s*$/, '') : sql;
  return [bare, parameters.map(parameterOf), returnsKey || null, wantsLast];
}

export class JdbcDriver implements DriverConnection {
  private readonly shapes = new WeakMap<Statement, Shape>();

  private constructor(
    readonly channel: Channel,
    private readonly connection: Connection,
    readonly hasSavepoints: boolean,
    /** How the database stores a name that was given without quotes. */
    readonly fold: (name: string) => string,
  ) {}

  static async open(connection: Connection): Promise<JdbcDriver> {
    const { settings } = connection;
    const channel = await Channel.open('jdbc', loginOf(settings), {
      missing: (absent) => missingLibrary(driverOf(settings), absent),
      millis: limit('PAN_DATABASE_CONNECT_SECONDS') * 1000,
    });
    const [hasSavepoints, folding] = await channel.call<[boolean, string]>('facts');
    return new JdbcDriver(channel, connection, hasSavepoints, (name) => {
      if (folding === 'upper') {
        return name.toUpperCase();
      }
      return folding === 'lower' ? name.toLowerCase() : name;
    });
  }

  async run(statement: Statement, values: Row): Promise<Outcome> {
    if (!Object.values(SAVEPOINT_CALLS).includes(statement.sql)) {
      return (await this.execute('run', statement, [values]))[0];
    }
    await this.channel.call(statement.sql.slice(1));
    return { layout: Layout.EMPTY, rows: [], count: 0 };
  }

  /** Only inserts go as a JDBC batch, which need not tell how many rows each statement changed. */
  runMany(statement: Statement, rows: readonly Row[]): Promise<Outcome[]> {
    const { sql, parameters, returnsKey } = statement;
    const isInsert =
      !returnsKey &&
      parameters.length > 0 &&
      verbOf(sql, {}) === 'INSERT' &&
      /\bVALUES\b.*\)$/is.test(sql);
    return this.execute(isInsert ? 'insert' : 'run', statement, rows);
  }

  async *stream(statement: Statement, values: Row, most: number): AsyncIterable<Rows> {
    const { channel } = this;
    let hasFailed = false;
    try {
      const javaLimit = most < 2 ** 31 ? most : 0;
      const [columns, ...first] = await channel.call<[Described[], ...Part]>(
        'query',
        wired(statement),
        values,
        javaLimit,
      );
      const { layout, readers } = this.shapeOf(statement, columns);
      for (let [rows, isLast] = first; ;) {
        // Java reads on while these rows are dealt with.
        const next = isLast ? undefined : channel.call<Part>('fetch');
        next?.catch(() => undefined);
        yield { layout, rows: rows.map((row) => readRow(row, readers)) };
        if (!next) {
          return;
        }
        [rows, isLast] = await next;
      }
    } catch (error) {
      hasFailed = true;
      throw error;
    } finally {
      await channel.call('finish').catch((error: unknown) => hasFailed || Promise.reject(error));
    }
  }

  begin(): Promise<void> {
    return this.channel.call('begin');
  }

  commit(): Promise<void> {
    return this.channel.call('commit');
  }

  rollback(): Promise<void> {
    return this.channel.call('rollback');
  }

  isFatal(error: unknown): boolean {
    return error instanceof JavaError && error.fatal;
  }

  async cancel(): Promise<void> {
    this.channel.cancel();
  }

  close(): Promise<void> {
    return this.channel.close();
  }

  private async execute(
    operation: string,
    statement: Statement,
    rows: readonly Row[],
  ): Promise<Outcome[]> {
    const [columns, outcomes] = await this.channel.call<Result>(operation, wired(statement), rows);
    const { layout, readers } = this.shapeOf(statement, columns);
    return outcomes.map(([count, found, key]) => ({
      layout,
      rows: found.map((row) => readRow(row, readers)),
      count,
      key: key ?? undefined,
    }));
  }

  private shapeOf(statement: Statement, described: Described[]): Shape {
    const key = JSON.stringify(described);
    const known = this.shapes.get(statement);
    if (known?.key === key) {
      return known;
    }
    const columns = described.map(([name, type, size, scale, unsigned]) =>
      kettleColumn(
        name,
        { type: sqlTypeNumbered(type), size, scale, unsigned, isTime: isTimeNumber(type) },
        this.connection,
      ),
    );
    const shape = { key, layout: resultLayout(columns), readers: columns.map(javaReader) };
    this.shapes.set(statement, shape);
    return shape;
  }
}
