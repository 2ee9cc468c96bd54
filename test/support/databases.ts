/**
 * The databases that one suite runs against. SQL Server and Oracle are turned on by a URL in the
 * environment.
 */
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import type { ExecutionOptions } from '../../src';
import { answers, createDatabase, type ScratchDatabase } from '../conformance/databases';
import { grid, step, type Tags, transformation } from './definitions';
import { FURTHER, type FurtherServer, isInstalled } from './further-servers';
import { needs, optional } from './needs';
import { isRouted, ROUTED, type Routed, stopJava } from './routes';
import { Sandbox } from './sandbox';

export type Kind = 'sqlite' | 'postgres' | 'mysql' | 'mssql' | 'oracle' | Routed;

const URLS: Partial<Record<Kind, string>> = {
  mssql: process.env.PAN_TEST_MSSQL_URL,
  oracle: process.env.PAN_TEST_ORACLE_URL,
};
const PRESENT = {
  sqlite: true,
  postgres: await answers('postgres'),
  mysql: await answers('mysql'),
};
let serial = 0;

export interface RunSettings extends ExecutionOptions {
  hops?: string[];
  tap?: string;
  attributes?: Record<string, string>;
  /** For the root element. */
  tags?: Tags;
}

export const attributeTags = (attributes: Record<string, string>): Tags => ({
  attribute: Object.entries(attributes).map(([code, attribute]) => ({ code, attribute })),
});

/** A step on the connection `db`. */
export const dbStep = (name: string, type: string, tags: Tags = {}): Tags =>
  step(name, type, { connection: 'db', ...tags });

/** Sends the error rows of a step to one named `bad`, which must be among the steps. */
export const errorHop = (source: string): Tags => ({
  step_error_handling: {
    error: { source_step: source, target_step: 'bad', is_enabled: true, codes_valuename: 'code' },
  },
});

export class TestDatabase {
  readonly sandbox = new Sandbox();
  readonly tables: string[] = [];
  scratch: ScratchDatabase | undefined;
  url = '';

  constructor(
    readonly kind: Kind,
    readonly server?: FurtherServer,
  ) {}

  get isPresent(): boolean {
    const { kind, server } = this;
    const hasUsual = server === 'mysql8' || PRESENT[kind as keyof typeof PRESENT];
    return hasUsual && (!server || isInstalled(server));
  }

  test(name: string, body: () => unknown): void {
    const { kind } = this;
    if (isRouted(kind) && ROUTED[kind].leftOut?.test(name)) {
      test.skip(`${name} (${ROUTED[kind].whyLeftOut})`, () => undefined);
    } else if (isRouted(kind)) {
      needs(ROUTED[kind].needs, ROUTED[kind].isPresent)(name, body);
    } else if (kind !== 'mssql' && kind !== 'oracle') {
      needs(this.server ?? kind, this.isPresent)(name, body);
    } else {
      optional(`PAN_TEST_${kind.toUpperCase()}_URL`, Boolean(URLS[kind]))(name, body);
    }
  }

  /** Runs steps whose connection `db` leads here. */
  run(steps: Tags[], { hops, attributes = {}, tags, ...options }: RunSettings = {}) {
    const all = { SUPPORTS_TIMESTAMP_DATA_TYPE: 'Y', ...attributes };
    const connection = {
      name: 'db',
      type: 'GENERIC',
      attributes: attributeTags({ CUSTOM_URL: this.url, ...all }),
    };
    return this.sandbox.run(transformation(steps, hops, { connection, ...tags }), options);
  }

  async succeeds(steps: Tags[], settings?: RunSettings) {
    const result = await this.run(steps, settings);
    expect(result.errors).toEqual([]);
    return result;
  }

  async sql(sql: string): Promise<void> {
    await this.succeeds([dbStep('sql', 'ExecSQL', { sql })]);
  }

  /** A query's rows, each as its values with `|` between. */
  async rows(sql: string): Promise<string[]> {
    const { output } = await this.succeeds([dbStep('query', 'TableInput', { sql })], {
      tap: 'query',
    });
    return output.map((row) =>
      Object.values(row)
        .map((value) => (value instanceof Date ? value.toISOString() : String(value)))
        .join('|'),
    );
  }

  /** Creates a table with a new name. `TIME` and `BIGINT` become the database's own types. */
  async table(columns: string, ...tuples: string[]): Promise<string> {
    const name = `t${process.pid}_${serial++}`;
    const time = {
      sqlite: 'timestamp',
      postgres: 'timestamp',
      mysql: 'datetime(6)',
      mssql: 'datetime2',
      oracle: 'timestamp',
    }[isRouted(this.kind) ? 'postgres' : this.kind];
    const types = columns
      .replaceAll('TIME', time)
      .replaceAll('BIGINT', this.kind === 'oracle' ? 'integer' : 'bigint');
    await this.sql(
      [
        `create table ${name} (${types})`,
        ...tuples.map((tuple) => `insert into ${name} values (${tuple})`),
      ].join(';'),
    );
    this.tables.push(name);
    return name;
  }
}

export function onDatabases(kinds: Kind[], suite: (db: TestDatabase) => void): void {
  const sites = kinds.flatMap((kind) =>
    [...new Set([undefined, FURTHER[kind]])].map((server) => ({ kind, server })),
  );
  for (const { kind, server } of sites) {
    describe(server ?? kind, () => {
      const db = new TestDatabase(kind, server);
      beforeAll(async () => {
        if (kind === 'mssql' || kind === 'oracle') {
          return void (db.url = URLS[kind] ?? '');
        }
        if (isRouted(kind)) {
          return void (db.url = ROUTED[kind].url(db.sandbox.dir));
        }
        if (!db.isPresent) {
          return;
        }
        db.scratch = await createDatabase(kind, db.sandbox.dir, server);
        const { DB_USER, DB_HOST, DB_PORT, DB_NAME } = db.scratch.properties;
        db.url =
          kind === 'sqlite'
            ? `sqlite:${DB_NAME}`
            : `${kind}://${DB_USER}@${encodeURIComponent(DB_HOST)}:${DB_PORT}/${DB_NAME}`;
      });
      afterAll(async () => {
        if (isRouted(kind)) {
          await stopJava();
        } else if (db.scratch) {
          await db.scratch.drop();
        } else {
          for (const name of db.tables) {
            await db.sql(`drop table ${name}`);
          }
        }
      });
      suite(db);
    });
  }
}

export const onEveryDatabase = (suite: (db: TestDatabase) => void) =>
  onDatabases(
    ['sqlite', 'postgres', 'mysql', 'mssql', 'oracle', ...(Object.keys(ROUTED) as Routed[])],
    suite,
  );

/** Rows with an Integer `id` and a String `word`. */
export const words = (rows: any[][]): Tags => grid('rows', { id: 'Integer', word: 'String' }, rows);
export const numbered = (count: number): Tags =>
  words(Array.from({ length: count }, (_, at) => [at + 1, `w${at + 1}`]));
