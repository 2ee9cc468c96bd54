import { KettleError, messageOf } from '../core/errors';
import { type Field, Layout } from '../core/values/layout';
import type { Row, Value } from '../core/values/value';
import { binding, fieldOfPlain, valueOfPlain } from './bind';
import { BorrowedSession, type User } from './connections/borrowed-session';
import { DatabaseError, SharedConnection } from './connections/shared-connection';
import type { Connection, Dialect, Queryable } from './dialect';
import type { Bound, DriverConnection, Outcome, Plain, Prepared, Rows, Statement } from './driver';
import { flawsIn } from './flaws';
import { inTurn } from './progress';
import { withoutEscapes } from './sql/escapes';
import { readOnlyStatements, refuseUnlessReading, withoutRows } from './sql/read-only';
import { splitAtParameters, splitScript } from './sql/script';

/**
 * An open connection. Statements commit by themselves unless `begin` was called. Await each call
 * before the next.
 */
export class Database implements Queryable {
  readonly connection: Connection;
  /** Its user only compares the values that it reads, or itself asks for `flawsIn` them. */
  leavesFlaws = false;
  private readonly session: BorrowedSession;
  private attempts = 0;

  constructor(
    private readonly shared: SharedConnection,
    private readonly user: User,
  ) {
    this.connection = shared.connection;
    this.session = new BorrowedSession(shared, user);
  }

  get dialect(): Dialect {
    const { connection, driver } = this.shared;
    return driver.syntax ? { ...connection.dialect, ...driver.syntax } : connection.dialect;
  }

  /** For work outside a step or entry, such as a log table. The caller must `close` it. */
  static async open(connection: Connection, user: User): Promise<Database> {
    const database = new Database(await SharedConnection.open(connection, user.log), user);
    await database.greet().catch(async (error: unknown) => {
      await database.close();
      throw error;
    });
    return database;
  }

  get isShared(): boolean {
    return this.user.isShared ?? false;
  }

  /** Whether its transaction is to be committed although the run has been stopped. */
  get keepsWork(): boolean {
    return this.session.keepsWork;
  }

  /** Runs the connection's SQL on connect. */
  async greet(): Promise<void> {
    const script = this.connection.settings.attributes.SQL_CONNECT ?? '';
    const { isReadOnly } = this.user;
    if (isReadOnly) {
      await this.begin();
    }
    for (const sql of splitScript(script, this.dialect.lexis)) {
      await this.run(sql);
    }
    if (isReadOnly) {
      for (const sql of readOnlyStatements(this.connection)) {
        await this.run(sql);
      }
      await this.use(async (driver) => driver.refuseWrites?.());
    }
  }

  /**
   * One statement: `run('select a from t where b = ?', 'x')`. A null has the type of a text; use
   * `prepare` for others.
   */
  run(sql: string, ...values: Plain[]): Promise<Outcome> {
    return this.prepare(sql, values.map(fieldOfPlain)).run(values.map(valueOfPlain));
  }

  /** The first value of a query's first row. */
  async value(sql: string, ...values: Plain[]): Promise<Value> {
    return (await this.run(sql, ...values)).rows[0]?.[0] ?? null;
  }

  prepare(
    sql: string,
    fields: readonly Field[] = [],
    flags: Pick<Statement, 'returnsKey' | 'wantsLast'> = {},
  ): Prepared {
    const bindings = fields.map((field) => binding(field, this.connection));
    const statement: Statement = {
      sql: withoutEscapes(sql, this.dialect),
      parameters: bindings.map(({ column }) => column),
      ...flags,
    };
    const marks = fields.length > 0 ? splitAtParameters(sql, this.dialect.lexis).length - 1 : 0;
    if (marks !== fields.length) {
      throw new KettleError(
        `the SQL has ${marks} question marks, but ${fields.length} values are given for them`,
      );
    }
    const values = (row: Row): Row => bindings.map(({ read }) => read(row));
    this.user.log.debug(`SQL: ${sql}`);
    const stream = (row: Row, limit = 0): AsyncIterable<Rows> =>
      this.session.stream(statement, values(row), limit, (part) => this.settled(part));
    return {
      run: async (row) =>
        this.settled(await this.use((driver) => driver.run(statement, values(row)))),
      runMany: (rows) =>
        this.use(async (driver) => {
          if (driver.runMany && rows.length > 1) {
            const all = await driver.runMany(statement, rows.map(values));
            return all.map((outcome) => this.settled(outcome));
          }
          return inTurn(rows, async (row) => {
            this.session.check();
            return this.settled(await driver.run(statement, values(row)));
          });
        }),
      bind: (row) => ({ statement, values: values(row) }),
      stream,
      describe: () => this.describe(statement),
    };
  }

  /** Whether `runAll` takes few round trips, and heeds its limit. */
  get pipelines(): boolean {
    return this.shared.driver.runAll !== undefined;
  }

  /** Runs statements in turn, up to the first failure. See the driver's `runAll`. */
  runAll(calls: readonly Bound[], limit = 0): Promise<Outcome[]> {
    return this.use(async (driver) => {
      const outcomes = await (driver.runAll?.(calls, limit) ??
        inTurn(calls, ({ statement, values }) => {
          this.session.check();
          return driver.run(statement, values);
        }));
      return outcomes.map((outcome) => this.settled(outcome));
    });
  }

  /**
   * As `runAll`, for queries that may be run again, since they are kept from writing. Undefined if
   * that cannot be done here, or if any of them fails.
   */
  async tryQueries(calls: readonly Bound[], limit: number): Promise<Outcome[] | undefined> {
    const { beginReading } = this.dialect;
    if (!beginReading || !this.pipelines || this.shared.inTransaction) {
      return undefined;
    }
    return this.use(async (driver) => {
      const outcomes = await driver
        .run({ sql: beginReading, parameters: [] }, [])
        .then(() => driver.runAll?.(calls, limit))
        .catch(() => undefined);
      await (outcomes ? driver.commit() : driver.rollback());
      return outcomes?.map((outcome) => this.settled(outcome));
    });
  }

  /** For SQL of the user's own, which a read-only session must keep from writing. */
  prepareFreeSql(sql: string, fields?: readonly Field[]): Prepared {
    if (this.user.isReadOnly) {
      refuseUnlessReading(sql, this.connection);
    }
    return this.prepare(sql, fields);
  }

  /** Starts a transaction, unless one is under way. */
  async begin(): Promise<void> {
    // SQLite would lock the file against all other sessions.
    if (this.shared.inTransaction || (this.user.isReadOnly && this.dialect.family === 'sqlite')) {
      return;
    }
    await this.use((driver) => driver.begin());
    this.shared.inTransaction = true;
  }

  async commit(): Promise<void> {
    if (!this.shared.inTransaction || this.isShared || this.user.isReadOnly) {
      return;
    }
    await this.use((driver) => driver.commit());
    this.shared.inTransaction = false;
  }

  async rollback(): Promise<void> {
    if (!this.shared.inTransaction || this.isShared || this.user.isReadOnly) {
      return;
    }
    await this.use((driver) => driver.rollback());
    this.shared.inTransaction = false;
  }

  /**
   * Work within a transaction that is undone as a whole if it fails. The dialect must have
   * savepoints.
   */
  attempt<T>(work: () => Promise<T>): Promise<T> {
    const { savepoint } = this.dialect;
    if (!savepoint || !this.shared.inTransaction || this.attempts > 0) {
      return work();
    }
    return this.use(async (driver) => {
      const send = async (sql: string | undefined): Promise<unknown> =>
        sql && (driver.defer ? driver.defer(sql) : driver.run({ sql, parameters: [] }, []));
      await send(savepoint.set);
      this.attempts++;
      try {
        const result = await work();
        await send(savepoint.release);
        return result;
      } catch (error) {
        if (this.shared.broken || this.user.signal?.aborted) {
          throw error;
        }
        await driver.run({ sql: savepoint.undo, parameters: [] }, []).catch(() => {
          this.shared.broken = new DatabaseError(messageOf(error), true, { cause: error });
          throw this.shared.broken;
        });
        await send(savepoint.release);
        throw error;
      } finally {
        this.attempts--;
      }
    });
  }

  /** A statement whose failure must leave the transaction usable. */
  guard<T>(work: () => Promise<T>): Promise<T> {
    return this.dialect.failureSpoilsTransaction ? this.attempt(work) : work();
  }

  /** For dialects: a call to the driver, with the session to itself and its errors explained. */
  use<T>(call: (driver: DriverConnection) => Promise<T>): Promise<T> {
    return this.session.use(call);
  }

  /** Lets go of the session. True if it is fit for another user. */
  detach(): Promise<boolean> {
    return this.session.detach();
  }

  /** What is not committed is rolled back. */
  async close(): Promise<void> {
    await this.detach();
    await this.shared.close();
  }

  private async describe(statement: Statement): Promise<Layout> {
    const told = await this.use(async (driver) => driver.describe?.(statement));
    if (told) {
      return told;
    }
    const query = this.user.describesOnly
      ? { ...statement, sql: withoutRows(statement.sql, this.connection) }
      : statement;
    const nulls = statement.parameters.map(() => null);
    let layout = Layout.EMPTY;
    for await (const part of this.session.stream(query, nulls, 1)) {
      layout = part.layout;
    }
    return layout;
  }

  private settled<T extends Rows>(part: T): T {
    if (part.rows.length > 0 && !this.leavesFlaws) {
      flawsIn(part).forEach((flaw) => flaw.settle());
    }
    return part;
  }
}
