import net from 'node:net';
import type pg from 'pg';
import { codeOf, KettleError } from '../../core/errors';
import { converter } from '../../core/values/convert';
import type { Layout } from '../../core/values/layout';
import type { Row } from '../../core/values/value';
import { onSilence } from '../../network/socket-watchdog';
import type { Connection } from '../dialect';
import type { Bound, DriverConnection, Outcome, Rows, Statement } from '../driver';
import { failedAfter, inTurn } from '../progress';
import { RowFeed } from '../row-feed';
import { joinParameters, splitAtParameters, splitScript, verbOf } from '../sql/script';
import { Exchange, NO_SHAPE, type Shape } from './exchange';
import { cancelRequestFor, divertRows, onReady, socketOf, submit, type Wire } from './internals';
import { OID, PARAMETER_TYPES, textWriter } from './values';

export interface Tuning {
  /** The server decides on the type of a String parameter. */
  readonly untypedStrings: boolean;
  /** The server keeps a statement's plan once it has run so often; 0 for never. */
  readonly prepareThreshold: number | undefined;
  readonly silenceMillis: number | undefined;
}

interface Part {
  readonly text: string;
  readonly types: number[];
  readonly values: (row: Row) => (string | null)[];
}

interface Compiled {
  /** The protocol takes one statement at a time. */
  readonly parts: readonly Part[];
  uses: number;
  kept?: { readonly name: string; readonly shape: Shape };
}

const MOST_KEPT = 200;
const USUAL_THRESHOLD = 5;
const ENDS_TRANSACTION = /^(COMMIT|END|ROLLBACK|ABORT)$/;
/**
 * The classes of SQLSTATE for a lost connection, a deadlock, a spoilt transaction and trouble in
 * the server.
 */
const FATAL = /^(08|25|40|53|57P|58|XX)/;

export class PostgresDriver implements DriverConnection {
  /** Each transaction may get another session, which other clients use too. */
  isPooled = false;
  /** The calls that make the settings for one transaction. */
  private readonly localSettings: string[] = [];
  private isIdle = true;
  private readonly compiled = new WeakMap<Statement, Compiled>();
  private readonly socket: net.Socket;
  private readonly cancelRequest: Buffer;
  private deferred: string[] = [];
  private current: Exchange | undefined;
  private names = 0;
  private underWay = 0;
  private lost: Error | undefined;

  constructor(
    private readonly client: pg.Client,
    private readonly connection: Connection,
    readonly tuning: Tuning,
  ) {
    this.socket = socketOf(client);
    this.cancelRequest = cancelRequestFor(client);
    divertRows(this.socket, (received, start) => this.current?.handleRow(received, start));
    onReady(client, (isIdle) => (this.isIdle = isIdle));
    client.on('error', (error) => (this.lost ??= error));
    onSilence(this.socket, tuning.silenceMillis, () => {
      if (this.underWay > 0 && !this.socket.isPaused()) {
        this.socket.destroy(new Error('no answer within socketTimeout'));
      }
    });
  }

  async run(statement: Statement, values: Row): Promise<Outcome> {
    return (await this.runAll([{ statement, values }], 0))[0];
  }

  runMany(statement: Statement, rows: readonly Row[]): Promise<Outcome[]> {
    return this.runAll(
      rows.map((values) => ({ statement, values })),
      0,
    );
  }

  async runAll(calls: readonly Bound[], limit: number): Promise<Outcome[]> {
    const compiled = calls.map(({ statement }) => this.compile(statement));
    const outcomes = compiled.some(({ parts }) => parts.length > 1)
      ? await inTurn(calls, ({ statement, values }) =>
          this.runParts(this.compile(statement).parts, values, limit),
        )
      : await this.runTogether(compiled, calls, limit);
    return outcomes.map((outcome, at) => {
      if (!calls[at].statement.returnsKey || outcome.rows.length === 0) {
        return outcome;
      }
      const key = converter(outcome.layout.at(0), 'Integer')(outcome.rows[0][0]) ?? undefined;
      return { ...outcome, key };
    });
  }

  stream(statement: Statement, row: Row, limit: number): AsyncIterable<Rows> {
    const feed = new RowFeed(this.socket);
    const exchange = this.exchangeOf(this.compile(statement).parts, row, limit);
    exchange.feed = feed;
    this.send(exchange).then(
      () => feed.end(),
      (error: unknown) => feed.end(error),
    );
    return feed.read(() => this.cancel());
  }

  async describe(statement: Statement): Promise<Layout> {
    const { parts } = this.compile(statement);
    const exchange = this.exchange((wire) => {
      wire.parse(parts[parts.length - 1]);
      wire.describe({ type: 'S' });
    });
    await this.send(exchange);
    return exchange.shape.layout;
  }

  /** Runs a `COPY … FROM STDIN` with all its data. */
  async copy(text: string, data: Buffer): Promise<void> {
    const exchange = this.exchange((wire) => {
      wire.parse({ text });
      wire.bind({});
      wire.execute({});
      wire.sendCopyFromChunk(data);
      wire.endCopyFrom();
    });
    exchange.copies = true;
    await this.send(exchange);
  }

  /** Makes a setting for all that follows, and for no other client. */
  async set(name: string, value: string): Promise<void> {
    const { isPooled } = this;
    const call = `set_config('${name}', ${this.connection.dialect.literal(value)}, ${isPooled})`;
    if (isPooled) {
      this.localSettings.push(call);
    } else {
      await this.run({ sql: `SELECT ${call}`, parameters: [] }, []);
    }
  }

  async refuseWrites(): Promise<void> {
    await this.set(`${this.isPooled ? '' : 'default_'}transaction_read_only`, 'on');
  }

  defer(sql: string): void {
    this.deferred.push(sql);
  }

  async begin(): Promise<void> {
    this.defer('BEGIN');
  }

  async commit(): Promise<void> {
    // In a spoilt transaction COMMIT would roll back without a word, while this fails.
    await this.run({ sql: 'SELECT 1; COMMIT', parameters: [] }, []);
  }

  async rollback(): Promise<void> {
    this.deferred = [];
    await this.run({ sql: 'ROLLBACK', parameters: [] }, []);
  }

  isFatal(error: unknown): boolean {
    return (
      this.lost !== undefined ||
      !('severity' in (error as Error)) ||
      FATAL.test(codeOf(error) ?? '')
    );
  }

  cancel(): Promise<void> {
    const { host, port } = this.client;
    const socket = host.startsWith('/')
      ? net.connect(`${host}/.s.PGSQL.${port}`)
      : net.connect(port, host);
    // If the server cannot be told, dropping the connection at least frees us.
    socket.setTimeout(3000, () => socket.destroy(new Error('no answer')));
    // The server ends this connection. PgBouncer forgets the request of a client that ends it first.
    socket.on('error', () => this.socket.destroy()).write(this.cancelRequest);
    return new Promise((resolve) => socket.resume().on('close', () => resolve()));
  }

  close(): Promise<void> {
    this.socket.unref();
    const timer = setTimeout(() => this.socket.destroy(), 2000);
    return this.client.end().finally(() => clearTimeout(timer));
  }

  /** What a transaction begins with. It gives no rows. */
  private get prelude(): string[] {
    const calls = this.localSettings.join(' || ');
    return calls ? [`SELECT 1 WHERE (${calls}) IS NULL`] : [];
  }

  private exchange(send: (wire: Wire) => void): Exchange {
    const first = [...(this.isIdle ? this.prelude : []), ...this.deferred.splice(0)];
    return new Exchange(this.connection, first, send);
  }

  private exchangeOf(parts: readonly Part[], row: Row, limit: number): Exchange {
    const bound = parts.map(({ values }) => values(row));
    return this.exchange((wire) =>
      parts.forEach(({ text, types }, at) => {
        wire.parse({ text, types });
        wire.bind({ values: bound[at] });
        wire.describe({ type: 'P' });
        wire.execute({ rows: limit });
      }),
    );
  }

  /** The name under which the server keeps the statement, or is to keep it; empty for none. */
  private nameOf(compiled: Compiled): string {
    const { prepareThreshold = this.isPooled ? 0 : USUAL_THRESHOLD } = this.tuning;
    if (compiled.kept) {
      return compiled.kept.name;
    }
    const keeps =
      prepareThreshold > 0 && ++compiled.uses >= prepareThreshold && this.names < MOST_KEPT;
    return keeps ? `pan_${this.names++}` : '';
  }

  private async runTogether(
    compiled: readonly Compiled[],
    calls: readonly Bound[],
    limit: number,
  ): Promise<Outcome[]> {
    const kinds = [...new Set(compiled)];
    const names = new Map(kinds.map((kind) => [kind, this.nameOf(kind)]));
    const bound = calls.map(({ values }, at) => compiled[at].parts[0].values(values));
    const exchange = this.exchange((wire) => {
      const unsent = new Set(kinds.filter(({ kept }) => !kept));
      compiled.forEach((kind, at) => {
        const name = names.get(kind);
        const isNew = unsent.delete(kind);
        if (isNew || (!name && kind !== compiled[at - 1])) {
          wire.parse({ text: kind.parts[0].text, types: kind.parts[0].types, name });
        }
        wire.bind({ statement: name, values: bound[at] });
        if (isNew) {
          wire.describe({ type: 'P' });
        }
        wire.execute({ rows: limit });
      });
    });
    exchange.shape = kinds.find(({ kept }) => kept?.shape.layout.width)?.kept?.shape ?? NO_SHAPE;
    try {
      await this.send(exchange);
    } catch (error) {
      throw failedAfter(exchange.outcomes.length, error);
    } finally {
      for (const [kind, name] of names) {
        const first = compiled.indexOf(kind);
        const hasRows = kinds.length === 1 || calls[first].statement.returnsKey;
        if (name && first < exchange.outcomes.length) {
          kind.kept ??= { name, shape: hasRows ? exchange.shape : NO_SHAPE };
        }
      }
    }
    return exchange.outcomes;
  }

  private async runParts(parts: readonly Part[], row: Row, limit: number): Promise<Outcome> {
    const exchange = this.exchangeOf(parts, row, limit);
    await this.send(exchange);
    return exchange.outcomes[0];
  }

  private async send(exchange: Exchange): Promise<void> {
    if (this.lost) {
      throw this.lost;
    }
    this.underWay++;
    this.current = exchange;
    submit(this.client, exchange);
    await exchange.done.finally(() => this.underWay--);
  }

  private compile(statement: Statement): Compiled {
    const known = this.compiled.get(statement);
    if (known) {
      return known;
    }
    const { lexis } = this.connection.dialect;
    const { returnsKey } = statement;
    const key = typeof returnsKey === 'string' ? this.connection.quote(returnsKey) : '*';
    const sql = returnsKey ? `${statement.sql} RETURNING ${key}` : statement.sql;
    const texts = splitScript(sql, lexis).flatMap((text, at, all) =>
      at < all.length - 1 && ENDS_TRANSACTION.test(verbOf(text, lexis))
        ? [text, ...this.prelude]
        : [text],
    );
    if (texts.length === 0) {
      throw new KettleError('the SQL is empty');
    }
    let used = 0;
    const parts = texts.map((text): Part => {
      const split = splitAtParameters(text, lexis);
      // Without parameters, a single mark can only be an operator too.
      const pieces = statement.parameters.length > 0 ? split : [split.join('?')];
      const first = used;
      const columns = statement.parameters.slice(first, (used += pieces.length - 1));
      const writers = columns.map(textWriter);
      return {
        text: joinParameters(pieces, (at) => `$${at + 1}`),
        types: columns.map(({ type }) => {
          const name =
            type === 'String' && this.tuning.untypedStrings ? undefined : PARAMETER_TYPES[type];
          return name ? OID[name] : 0;
        }),
        values: (row) =>
          writers.map((write, at) => (row[first + at] === null ? null : write(row[first + at]))),
      };
    });
    const compiled = { parts, uses: 0 };
    this.compiled.set(statement, compiled);
    return compiled;
  }
}
