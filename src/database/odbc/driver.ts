import { DataError, messageOf } from '../../core/errors';
import { limit } from '../../core/limits';
import type { Column } from '../../core/values/column';
import { Layout } from '../../core/values/layout';
import { isTemporal, type Row, type Timestamp, type Value } from '../../core/values/value';
import type { Connection } from '../dialect';
import type { ConnectionSettings } from '../connections/settings';
import { kettleColumn, resultLayout } from '../jdbc-types';
import type { DriverConnection, Outcome, Rows, Statement } from '../driver';
import { type Raw, readRow, type ValueReader, valueReader } from '../read-values';
import { withoutComments } from '../sql/script';
import { sqlTimeWriter } from '../sql/sql-time';
import { isTimeNumber, sqlTypeNumbered } from '../sql/sql-types';
import { loadOdbc, type OdbcColumn, type OdbcConnection, type OdbcResult } from './package';

const PART_ROWS = 1000;
/** What a double holds for certain. */
const EXACT_DIGITS = 15;
/** ODBC's numbers for wide texts, and those of its second version for dates, in JDBC's. */
const RENUMBERED: Readonly<Record<number, number | undefined>> = {
  [-8]: 1,
  [-10]: -1,
  9: 91,
  10: 92,
  11: 93,
};

class OdbcError extends Error {
  constructor(
    message: string,
    readonly fatal: boolean,
    cause: unknown,
  ) {
    super(message, { cause });
  }
}

/** The package's own message only says that something failed. */
function explain(error: unknown): never {
  const { odbcErrors = [] } = error as { odbcErrors?: { state: string; message: string }[] };
  throw new OdbcError(
    odbcErrors.map(({ message }) => message).join('; ') || messageOf(error),
    odbcErrors.some(({ state }) => /^(08|40)/.test(state)),
    error,
  );
}

/** The database's name is that of a data source, or a whole connection string. */
export function connectionString({
  database,
  url,
  user,
  password,
  options,
}: ConnectionSettings): string {
  const source = url?.replace(/^jdbc:odbc:/i, '') ?? database;
  const braced = (value: string): string =>
    /[;{}]|^\s|\s$/.test(value) ? `{${value.replaceAll('}', '}}')}}` : value;
  const pairs = Object.entries({ UID: user, PWD: password, ...options }).filter(
    ([, value]) => value !== '',
  );
  const start = source.replace(/^(?=[^=;]+(;|$))/, 'DSN=').replace(/^;|;$/g, '');
  return [start, ...pairs.map(([name, value]) => `${name}=${braced(value)}`)].join(';');
}

function writerOf(column: Column): (value: Value) => Raw {
  if (column.type === 'BigNumber') {
    return String;
  }
  if (!isTemporal(column.type)) {
    return (value) => value as Raw;
  }
  const write = sqlTimeWriter(column);
  return (time) => write(time as Timestamp);
}

function readerOf(column: Column, { dataType }: OdbcColumn): ValueReader {
  const read = valueReader(column);
  if (column.type === 'Binary') {
    return (raw) => Buffer.from(raw as unknown as ArrayBuffer);
  }
  if (sqlTypeNumbered(dataType) !== 'DECIMAL' || column.type === 'Number') {
    return read;
  }
  // The package turns every decimal into a double.
  const scale = Math.max(0, column.precision);
  return (raw) => {
    if (
      Math.abs(Number(raw)) < 10 ** (EXACT_DIGITS - scale) &&
      Number(Number(raw).toPrecision(EXACT_DIGITS)) === raw
    ) {
      return read(scale > 0 ? Number(raw).toFixed(scale) : raw);
    }
    throw new DataError(
      `ODBC gives only ${EXACT_DIGITS} digits of a value near ${String(raw)}; ` +
        'cast it to text in the query',
      {
        field: column.name,
      },
    );
  };
}

export class OdbcDriver implements DriverConnection {
  private readonly writers = new WeakMap<Statement, ((value: Value) => Raw)[]>();
  private inTransaction = false;

  private constructor(
    private readonly native: OdbcConnection,
    private readonly connection: Connection,
  ) {}

  static async open(connection: Connection): Promise<OdbcDriver> {
    const native = await loadOdbc()
      .connect({
        connectionString: connectionString(connection.settings),
        loginTimeout: limit('PAN_DATABASE_CONNECT_SECONDS'),
        fetchArray: true,
      })
      .catch(explain);
    return new OdbcDriver(native, connection);
  }

  async run(statement: Statement, values: Row): Promise<Outcome> {
    const result = await this.native
      .query(this.sqlOf(statement), this.bind(statement, values))
      .catch(explain);
    const { layout, read } = this.shapeOf(result);
    return { layout, rows: result.map(read), count: Math.max(0, result.count) };
  }

  /**
   * Row by row, as only then does the package read long values whole and keep its buffers small.
   */
  async *stream(statement: Statement, values: Row, most: number): AsyncIterable<Rows> {
    const options = { cursor: true, fetchSize: 1 } as const;
    const cursor = await this.native
      .query(this.sqlOf(statement), this.bind(statement, values), options)
      .catch(explain);
    try {
      let result = await cursor.fetch().catch(explain);
      const { layout, read } = this.shapeOf(result);
      let rows: Row[] = [];
      for (let seen = 1; result.length > 0; seen++) {
        if (rows.push(read(result[0])) === PART_ROWS) {
          yield { layout, rows };
          rows = [];
        }
        if (seen === most || cursor.noData) {
          break;
        }
        result = await cursor.fetch().catch(explain);
      }
      yield { layout, rows };
    } finally {
      await cursor.close().catch(() => undefined);
    }
  }

  /** The schema and name of each table of a type, such as `VIEW`. */
  async tables(type: string): Promise<Row[]> {
    const found = await this.native.tables(null, null, '%', type).catch(explain);
    return found.map(([, schema, name]) => [schema, name] as Row);
  }

  async begin(): Promise<void> {
    // Drivers for files, such as dBase's, have no transactions.
    const isOptional = /^(DBASE|MSACCESS)$/.test(this.connection.settings.type);
    this.inTransaction = await this.native.beginTransaction().then(
      () => true,
      (error: unknown) => (isOptional ? false : explain(error)),
    );
  }

  async commit(): Promise<void> {
    if (this.inTransaction) {
      await this.native.commit().catch(explain);
    }
    this.inTransaction = false;
  }

  async rollback(): Promise<void> {
    if (this.inTransaction) {
      await this.native.rollback().catch(explain);
    }
    this.inTransaction = false;
  }

  isFatal(error: unknown): boolean {
    return error instanceof OdbcError && error.fatal;
  }

  async cancel(): Promise<void> {
    await this.native.cancel?.();
  }

  async close(): Promise<void> {
    await this.rollback().finally(() => this.native.close());
  }

  /** Some drivers count a question mark in a comment. */
  private sqlOf({ sql, parameters }: Statement): string {
    return parameters.length > 0 ? withoutComments(sql, this.connection.dialect.lexis) : sql;
  }

  private bind(statement: Statement, values: Row): (Raw | null)[] {
    const writers = this.writers.get(statement) ?? statement.parameters.map(writerOf);
    this.writers.set(statement, writers);
    return writers.map((write, at) => (values[at] === null ? null : write(values[at])));
  }

  private shapeOf(result: OdbcResult): { layout: Layout; read: (cells: unknown[]) => Row } {
    const columns = result.columns.map(
      ({ name, dataType, columnSize: size, decimalDigits: scale }) =>
        kettleColumn(
          name,
          {
            type: sqlTypeNumbered(RENUMBERED[dataType] ?? dataType),
            size,
            scale,
            isTime: isTimeNumber(RENUMBERED[dataType] ?? dataType),
          },
          this.connection,
        ),
    );
    const readers = columns.map((column, at) => readerOf(column, result.columns[at]));
    return { layout: resultLayout(columns), read: (cells) => readRow(cells, readers) };
  }
}
