import type * as Mssql from 'mssql';
import { codeOf, messageOf } from '../../core/errors';
import { converter } from '../../core/values/convert';
import { Layout } from '../../core/values/layout';
import type { Row } from '../../core/values/value';
import type { Connection } from '../dialect';
import type { DriverConnection, Outcome, Rows, Statement } from '../driver';
import { resultLayout } from '../jdbc-types';
import { readRow, type ValueReader } from '../read-values';
import { RowFeed } from '../row-feed';
import { joinParameters, splitAtParameters } from '../sql/script';
import { keepDigits, onColumns, type Session } from './internals';
import { parametersOf, resultColumn, type Rules } from './values';

const bare = (sql: string): Statement => ({ sql, parameters: [] });

/** The server may tell of one failure in several messages. */
function combined([first, ...more]: unknown[]): unknown {
  const messages = new Set([first, ...more].map(messageOf));
  return Object.assign(first as Error, { message: [...messages].join('; ') });
}

export class MssqlDriver implements DriverConnection {
  private request: Mssql.Request | undefined;
  private inTransaction = false;
  private isLimited = false;
  private isLost = false;

  constructor(
    private readonly session: Session,
    private readonly connection: Connection,
    private readonly rules: Rules,
  ) {
    const lose = (): boolean => (this.isLost = true);
    session.link.on('error', lose).on('end', lose);
  }

  async run(statement: Statement, values: Row): Promise<Outcome> {
    await this.limitRows(0);
    if (!statement.returnsKey) {
      return this.send(statement, values);
    }
    const outcome = await this.send(
      { ...statement, wantsLast: true, sql: `${statement.sql}; SELECT SCOPE_IDENTITY()` },
      values,
    );
    return {
      ...outcome,
      key: converter(outcome.layout.at(0), 'Integer')(outcome.rows[0][0]) ?? undefined,
    };
  }

  async *stream(statement: Statement, values: Row, limit: number): AsyncIterable<Rows> {
    await this.limitRows(limit);
    const feed = new RowFeed({
      pause: () => this.request?.pause(),
      resume: () => this.request?.resume(),
    });
    this.send(statement, values, feed).then(
      () => feed.end(),
      (error: unknown) => feed.end(error),
    );
    yield* feed.read(() => this.cancel());
  }

  async begin(): Promise<void> {
    await this.run(bare('BEGIN TRANSACTION'), []);
    this.inTransaction = true;
  }

  async commit(): Promise<void> {
    await this.run(bare('COMMIT TRANSACTION'), []);
    this.inTransaction = false;
  }

  async rollback(): Promise<void> {
    await this.run(bare('IF @@TRANCOUNT > 0 ROLLBACK TRANSACTION'), []);
    this.inTransaction = false;
  }

  /** Some errors, such as a failed conversion, make the server roll back the whole transaction. */
  isFatal(error: unknown): boolean {
    const isRolledBack = this.inTransaction && !this.session.link.inTransaction;
    return (
      this.isLost ||
      isRolledBack ||
      /^E(SOCKET|CLOSE|INVALIDSTATE|TIMEOUT|CANCEL)$/.test(codeOf(error) ?? '')
    );
  }

  async cancel(): Promise<void> {
    this.request?.resume();
    this.request?.cancel();
  }

  async close(): Promise<void> {
    this.session.link.close();
  }

  private async limitRows(limit: number): Promise<void> {
    if (limit > 0 || this.isLimited) {
      await this.send(bare(`SET ROWCOUNT ${limit}`), []);
    }
    this.isLimited = limit > 0;
  }

  private async send(
    { sql, parameters: columns, wantsLast }: Statement,
    values: Row,
    feed?: RowFeed,
  ): Promise<Outcome> {
    const parameters = parametersOf(columns, values, this.rules);
    const parts =
      columns.length > 0 ? splitAtParameters(sql, this.connection.dialect.lexis) : [sql];
    const rows: Row[] = [];
    let layout = Layout.EMPTY;
    let readers: ValueReader[] = [];
    let results = 0;
    const failures: unknown[] = [];
    const request = Object.assign(this.session.pool.request(), {
      stream: true,
      arrayRowMode: true,
    });
    parameters.forEach(({ type, value }, at) => request.input(`p${at}`, type, value));
    onColumns(request, (all) => {
      if (wantsLast) {
        rows.length = 0;
        results = 0;
      }
      results++;
      if (results > 1) {
        return;
      }
      all.forEach(keepDigits);
      const described = all.map((metadata) => resultColumn(metadata, this.connection));
      layout = resultLayout(described.map(({ column }) => column));
      readers = described.map(({ read }) => read);
      if (feed) {
        feed.layout = layout;
      }
    });
    request.on('error', (error) => failures.push(error));
    request.on('row', (cells: unknown[]) => {
      try {
        if (results === 1 && failures.length === 0) {
          (feed ?? rows).push(readRow(cells, readers));
        }
      } catch (error) {
        failures.push(error);
      }
    });
    const text = joinParameters(parts, (at) => parameters[at].sql);
    this.request = request;
    // What a batch sets, such as a temporary table or a transaction, outlasts it.
    const sending = parameters.length > 0 ? request.query(text) : request.batch(text);
    const { rowsAffected } = await sending.finally(() => (this.request = undefined));
    if (failures.length > 0) {
      throw combined(failures);
    }
    return { layout, rows, count: rowsAffected.reduce((sum, count) => sum + count, 0) };
  }
}
