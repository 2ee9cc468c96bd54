import type Oracle from 'oracledb';
import { codeOf, UnsupportedError } from '../../core/errors';
import type { Logger } from '../../core/log/logger';
import { Layout } from '../../core/values/layout';
import type { Row } from '../../core/values/value';
import type { Connection } from '../dialect';
import { DriverOptions } from '../connections/driver-options';
import type { Address } from '../connections/settings';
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
} from './values';

const PART_ROWS = 1000;

/** The driver sends a bind's size as it is given, and no number or date takes more. */
const NUMBER_BYTES = 22;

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
    if (
      parameters.length === 0 ||
      !/^(INSERT|UPDATE|DELETE|MERGE)$/.test(verbOf(sql, this.connection.dialect.lexis))
    ) {
      const outcomes: Outcome[] = [];
      for (const row of rows) {
        outcomes.push(await this.run(statement, row));
      }
      return outcomes;
    }
    const values = rows.map((row) => binds(row).map(({ val }) => val as unknown));
    const size = (value: unknown): number =>
      typeof value === 'string' || Buffer.isBuffer(value) ? Buffer.byteLength(value) : NUMBER_BYTES;
    const bindDefs = parameters.map(({ type }, at) => ({
      type,
      maxSize: values.reduce((most, row) => Math.max(most, size(row[at])), 1),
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
        const cells = (await resultSet?.getRows(Math.min(left, PART_ROWS))) ?? [];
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
    return this.session.execute(sql, binds, {
      outFormat,
      fetchTypeHandler,
      autoCommit: this.autoCommit,
      ...options,
    });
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
    // Only PL/SQL may end with a semicolon.
    const text =
      /\bEND\b[^;]*;\s*$/i.test(statement.sql) && /\b(BEGIN|PACKAGE)\b/i.test(statement.sql)
        ? statement.sql
        : statement.sql.replace(/;\s*$/, '');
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

/**
 * As in Kettle, `/name` is a service, any other name a SID, and a name without a host a descriptor
 * or an alias.
 */
export function connectString({ host, port = 1521, database }: Address): string {
  if (!host || database.trim().startsWith('(')) {
    return database;
  }
  const target = database.startsWith('/')
    ? `SERVICE_NAME=${database.slice(1)}`
    : `SID=${database.replace(/^:/, '')}`;
  const server = `(ADDRESS=(PROTOCOL=TCP)(HOST=${host})(PORT=${port}))`;
  return `(DESCRIPTION=${server}(CONNECT_DATA=(${target})))`;
}

export async function openOracle(connection: Connection, log: Logger): Promise<DriverConnection> {
  const { settings } = connection;
  const options = new DriverOptions(connection);
  const [, user, role] =
    /^(.*?)(?:\s+as\s+(\w+))?$/is.exec(options.get('user') ?? settings.user) ?? [];
  const privilege = (options.get('internal_logon') ?? role)?.toUpperCase() as
    'SYSDBA' | 'SYSOPER' | undefined;
  const config = {
    user,
    password: options.get('password') ?? settings.password,
    privilege: privilege && oracledb()[privilege],
    connectString: connectString(settings),
    configDir: options.get('oracle.net.tns_admin', 'TNS_ADMIN'),
    connectTimeout: options.connectMillis(1, 'oracle.net.CONNECT_TIMEOUT') / 1000,
    expireTime: 1,
  };
  const callTimeout = options.millis(1, 'oracle.jdbc.ReadTimeout');
  options.warnOfRest(
    log,
    'defaultRowPrefetch defaultBatchValue useFetchSizeWithLongColumn oracle.jdbc.timezoneAsRegion',
  );
  const session = await oracledb().getConnection(config);
  if (callTimeout) {
    session.callTimeout = callTimeout;
  }
  return new OracleDriver(session, connection);
}
