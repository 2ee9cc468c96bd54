import type Oracle from 'oracledb';
import { codeOf, messageOf, UnsupportedError } from '../../core/errors';
import { Layout } from '../../core/values/layout';
import type { Row } from '../../core/values/value';
import type { Connection } from '../dialect';
import { needsJdbc } from '../connections/own-driver';
import type { DriverConnection, Outcome, Rows, Statement } from '../driver';
import { resultLayout } from '../jdbc-types';
import { readRow } from '../read-values';
import { joinParameters, splitAtParameters, verbOf } from '../sql/script';
import { oracledb } from './internals';
import {
  fetchTypeHandler,
  type Metadata,
  type Parameter,
  parameterOf,
  resultColumn,
  sizeFor,
} from './values';

const PART_ROWS = 1000;

/** By the driver's code, what its thin mode cannot do. */
const BEYOND_THIN_MODE: Readonly<Record<string, string | undefined>> = {
  'NJS-010': "this column's type",
  'NJS-100': "the database's national character set, such as UTF8",
  'NJS-116': "this user's kind of password, such as one of version 10G",
  'NJS-138': 'Oracle 11g and older',
  'NJS-201': 'TIMESTAMP WITH LOCAL TIME ZONE in a database whose zone is a region',
  'NJS-533': 'native network encryption or checksums',
};

export function withAdvice<T>({ settings }: Connection, call: Promise<T>): Promise<T> {
  return call.catch((error: unknown) => {
    // A failed login has the code of its cause only in its message.
    const codes = messageOf(error).match(/^NJS-\d+/gm) ?? [];
    const code = codes.find((one) => BEYOND_THIN_MODE[one]);
    throw code ? needsJdbc(settings, `${BEYOND_THIN_MODE[code]} (${code})`, error) : error;
  });
}

/** Only PL/SQL may end with one. */
function withoutLastSemicolon(sql: string): string {
  const isPlSql = /\bEND\b[^;]*;\s*$/i.test(sql) && /\b(BEGIN|PACKAGE)\b/i.test(sql);
  return isPlSql ? sql : sql.replace(/;\s*$/, '');
}

export class OracleDriver implements DriverConnection {
  private autoCommit = true;

  constructor(
    readonly session: Oracle.Connection,
    private readonly connection: Connection,
  ) {}

  async run(statement: Statement, values: Row): Promise<Outcome> {
    const { sql, binds } = this.compile(statement);
    const result = await this.execute(sql, binds(values), { fetchArraySize: 20 });
    return { ...this.reader(result.metaData)(result.rows ?? []), count: result.rowsAffected ?? 0 };
  }

  async runMany(statement: Statement, rows: readonly Row[]): Promise<Outcome[]> {
    const { sql, parameters, binds } = this.compile(statement);
    const verb = verbOf(sql, this.connection.dialect.lexis);
    if (parameters.length === 0 || !/^(INSERT|UPDATE|DELETE|MERGE)$/.test(verb)) {
      const outcomes: Outcome[] = [];
      for (const row of rows) {
        outcomes.push(await this.run(statement, row));
      }
      return outcomes;
    }
    const values = rows.map((row) => binds(row).map(({ val }) => val as unknown));
    const size = (value: unknown): number => Buffer.byteLength((value ?? '') as string | Buffer);
    const bindDefs = parameters.map(({ type }, at) => ({
      type,
      ...sizeFor(type, () => values.reduce((most, row) => Math.max(most, size(row[at])), 1)),
    }));
    const { dmlRowCounts = [] } = await this.session.executeMany(sql, values, {
      bindDefs,
      dmlRowCounts: true,
      autoCommit: this.autoCommit,
    });
    return rows.map((_, at) => ({ layout: Layout.EMPTY, rows: [], count: dmlRowCounts[at] ?? 0 }));
  }

  async *stream(statement: Statement, values: Row, limit: number): AsyncIterable<Rows> {
    const { sql, binds } = this.compile(statement);
    const { resultSet, metaData } = await this.execute(sql, binds(values), {
      resultSet: true,
      fetchArraySize: PART_ROWS,
    });
    const read = this.reader(metaData);
    try {
      for (let left = limit || Infinity; left > 0; left -= PART_ROWS) {
        const fetching = resultSet?.getRows(Math.min(left, PART_ROWS)) ?? Promise.resolve([]);
        const cells = await withAdvice(this.connection, fetching);
        yield read(cells);
        if (cells.length < PART_ROWS) {
          return;
        }
      }
    } finally {
      await resultSet?.close().catch(() => undefined);
    }
  }

  execute(
    sql: string,
    binds: Oracle.BindParameter[],
    options: Oracle.ExecuteOptions = {},
  ): Promise<Oracle.Result<unknown[]>> {
    const outFormat = oracledb().OUT_FORMAT_ARRAY;
    const call = this.session.execute<unknown[]>(sql, binds, {
      outFormat,
      fetchTypeHandler,
      autoCommit: this.autoCommit,
      ...options,
    });
    return withAdvice(this.connection, call);
  }

  async begin(): Promise<void> {
    this.autoCommit = false;
  }

  async commit(): Promise<void> {
    await this.session.commit();
    this.autoCommit = true;
  }

  async rollback(): Promise<void> {
    await this.session.rollback();
    this.autoCommit = true;
  }

  isFatal(error: unknown): boolean {
    return (
      !this.session.isHealthy() ||
      /^(NJS-(003|123|5\d\d)|ORA-0(0028|1012|1013|2091|311[34]))$/.test(codeOf(error) ?? '')
    );
  }

  cancel(): Promise<void> {
    return this.session.break();
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private reader(metaData: readonly Metadata[] = []): (cells: unknown[][]) => Rows {
    const columns = metaData.map((metadata) => resultColumn(metadata, this.connection));
    const layout = resultLayout(columns.map(({ column }) => column));
    const readers = columns.map(({ read }) => read);
    return (cells) => ({ layout, rows: cells.map((row) => readRow(row, readers)) });
  }

  private compile(statement: Statement): {
    sql: string;
    parameters: Parameter[];
    binds(row: Row): Oracle.BindParameter[];
  } {
    if (statement.returnsKey) {
      throw new UnsupportedError('Oracle gives no generated key; take the key from a sequence');
    }
    const parameters = statement.parameters.map(parameterOf);
    const { lexis } = this.connection.dialect;
    const text = withoutLastSemicolon(statement.sql);
    const parts = parameters.length > 0 ? splitAtParameters(text, lexis) : [text];
    return {
      sql: joinParameters(parts, (at) => parameters[at].sql(`:${at + 1}`)),
      parameters,
      binds: (row) =>
        parameters.map(({ type, write }, at) => ({
          type,
          val: row[at] === null ? null : write(row[at]),
        })),
    };
  }
}
