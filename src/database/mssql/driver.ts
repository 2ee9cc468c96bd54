import type * as Tedious from 'tedious';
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
import { keepDigits, type Metadata, tedious } from './internals';
import { parametersOf, resultColumn, type Rules } from './values';

const bare = (sql: string): Statement => ({ sql, parameters: [] });

export class MssqlDriver implements DriverConnection {
  private request: Tedious.Request | undefined;
  private inTransaction = false;
  private isLimited = false;
  private isLost = false;

  constructor(
    private readonly session: Tedious.Connection,
    private readonly connection: Connection,
    private readonly rules: Rules,
  ) {
    const lose = (): boolean => (this.isLost = true);
    session.on('error', lose).on('end', lose);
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
    const isRolledBack = this.inTransaction && !this.session.inTransaction;
    return (
      this.isLost ||
      isRolledBack ||
      /^E(SOCKET|CLOSE|INVALIDSTATE|TIMEOUT|CANCEL)$/.test(codeOf(error) ?? '')
    );
  }

  async cancel(): Promise<void> {
    this.request?.resume();
    this.session.cancel();
  }

  async close(): Promise<void> {
    this.session.close();
  }

  private async limitRows(limit: number): Promise<void> {
    if (limit > 0 || this.isLimited) {
      await this.send(bare(`SET ROWCOUNT ${limit}`), []);
    }
    this.isLimited = limit > 0;
  }

  private send(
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
    let failure: unknown;
    return new Promise((resolve, reject) => {
      const { Request } = tedious();
      const request = new Request(
        joinParameters(parts, (at) => parameters[at].sql),
        (error, count = 0) => {
          this.request = undefined;
          if (error && !error.message) {
            error.message = messageOf(error);
          }
          if (error ?? failure) {
            reject(error ?? failure);
          } else {
            resolve({ layout, rows, count });
          }
        },
      );
      parameters.forEach(({ type, value, length }, at) =>
        request.addParameter(`p${at}`, type, value, { length }),
      );
      request.on('columnMetadata', (all) => {
        if (wantsLast) {
          rows.length = results = 0;
        }
        if (++results > 1) {
          return;
        }
        (all as Metadata[]).forEach(keepDigits);
        const described = (all as Metadata[]).map((metadata) =>
          resultColumn(metadata, this.connection),
        );
        layout = resultLayout(described.map(({ column }) => column));
        readers = described.map(({ read }) => read);
        if (feed) {
          feed.layout = layout;
        }
      });
      request.on('row', (cells: { value: unknown }[]) => {
        try {
          if (results === 1 && !failure) {
            (feed ?? rows).push(
              readRow(
                cells.map(({ value }) => value),
                readers,
              ),
            );
          }
        } catch (error) {
          failure = error;
        }
      });
      this.request = request;
      // What a batch sets, such as a temporary table or a transaction, outlasts it.
      if (parameters.length > 0) {
        this.session.execSql(request);
      } else {
        this.session.execSqlBatch(request);
      }
    });
  }
}
