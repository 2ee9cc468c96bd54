import { describe, expect, jest, test } from '@jest/globals';
import { Database } from '../../../src/database/database';
import { sqlite } from '../../../src/database/sqlite/dialect';
import { answers, createDatabase } from '../../conformance/databases';
import { entry, job, logEntry, type Tags } from '../../support/definitions';
import { needs } from '../../support/needs';
import { Sandbox } from '../../support/sandbox';

const connection = [
  { name: 'db', type: 'SQLITE', database: '${DIR}/test.db' },
  { name: 'lost', type: 'SQLITE', database: '${DIR}/no/such/folder.db' },
  { name: 'erp', type: 'SAPR3' },
];
const sql = (name: string, sql: string, tags: Tags = {}) =>
  entry(name, 'SQL', { connection: 'db', sql, ...tags });
const fill = sql('fill', 'create table t (a int); insert into t values (1), (2)');
const run = (...entries: Tags[]) => new Sandbox().run(job(entries, undefined, { connection }));

test('a connection of an unreachable type is refused before the first entry', async () => {
  const { success, log } = await run(
    logEntry('first', 'ran'),
    sql('ask', 'select 1', { connection: 'erp' }),
  );
  expect(success).toBe(false);
  expect(log).toMatch(/entry "ask".*connection "erp".*SAPR3/);
  expect(log).not.toContain('first - ran');
});

test('an unknown connection fails only its entry', async () => {
  const { log } = await run(logEntry('first', 'ran'), sql('ask', 'select 1', { connection: 'bd' }));
  expect(log).toMatch(/first - ran[^]*the connection "bd" is defined neither/);
});

test('every connection is checked, and each failure is named', async () => {
  const connections = { connection: ['lost', 'db', 'unknown'].map((name) => ({ name })) };
  const { success, log } = await run(entry('check', 'CHECK_DB_CONNECTIONS', { connections }));
  expect(success).toBe(false);
  expect(log).toMatch(/"lost"[^]*"unknown"/);
  const working = { connection: { name: 'db', waitfor: 1, waittime: 'millisecond' } };
  expect(
    (await run(entry('check', 'CHECK_DB_CONNECTIONS', { connections: working }))).success,
  ).toBe(true);
});

const wait = (tags: Tags) =>
  entry('wait', 'WAIT_FOR_SQL', {
    connection: 'db',
    success_condition: 'rows_count_greater',
    ...tags,
  });

test('Wait for SQL hands on the rows that it found', async () => {
  const query = {
    is_custom_sql: true,
    custom_sql: 'select a from t',
    add_rows_result: true,
    rows_count_value: 1,
  };
  expect(await run(fill, wait(query))).toMatchObject({ success: true, rows: [{ a: 1 }, { a: 2 }] });
});

test.each([true, false])(
  'Wait for SQL outlasts a missing table, and answers %s at its time-out',
  async (answer) => {
    const { success, log } = await run(
      wait({ tablename: 'later', maximum_timeout: 1, success_on_timeout: answer }),
    );
    expect(log).toMatch(/no such table[^]*Didn't detect SQL data/);
    expect(success).toBe(answer);
  },
);

needs('MySQL', await answers('mysql'))(
  'a file with a quote in its name is loaded into MySQL',
  async () => {
    const sandbox = new Sandbox({ "it's.txt": 'a\tb\n1\tx\n2\ty\n' });
    const database = await createDatabase('mysql', sandbox.dir);
    try {
      const { DB_NAME, DB_HOST: server, DB_PORT: port, DB_USER: username } = database.properties;
      const mysql = { name: 'db', type: 'MYSQL', server, port, username, database: DB_NAME };
      const load = {
        tablename: 't',
        filename: "${DIR}/it's.txt",
        separator: '\\t',
        localinfile: true,
        ignorelines: 1,
      };
      const entries = [
        sql('create', 'create table t (a int, b text)'),
        entry('load', 'MYSQL_BULK_LOAD', { connection: 'db', ...load }),
        entry('dump', 'MYSQL_BULK_FILE', {
          connection: 'db',
          tablename: 't',
          filename: load.filename,
          iffileexists: 2,
        }),
      ];
      const { log } = await sandbox.run(job(entries, undefined, { connection: mysql }));
      expect(await database.sql('select * from t')).toBe('1\tx\n2\ty\n');
      expect(log).toContain("it's.txt already exists");
    } finally {
      await database.drop();
    }
  },
);

describe('Bulk load into MSSQL', () => {
  const load = (tags: Tags = {}) =>
    entry('load', 'MSSQL_BULK_LOAD', {
      connection: 'db',
      tablename: 't',
      filename: "${DIR}/it's.csv",
      fieldterminator: ';',
      ...tags,
    });
  const prepared = async (tags?: Tags) => {
    const box = new Sandbox({ "it's.csv": '1' });
    await box.run(job([fill], undefined, { connection }));
    return () => box.run(job([load(tags)], undefined, { connection }));
  };

  test.each([
    [{}, 'the connection "db" is not one to SQL Server'],
    [{ filename: '${DIR}/none.csv' }, 'none.csv does not exist'],
    [{ fieldterminator: '' }, 'the field terminator is empty'],
  ])('with %j it fails', async (tags, message) => {
    const start = await prepared(tags);
    expect(await start()).toMatchObject({
      success: false,
      errors: [expect.stringContaining(message)],
    });
  });

  test('sends its statements to a stand-in for the server', async () => {
    const start = await prepared({ truncate: true, startfile: 2, keepnulls: true, orderby: 'a' });
    const sent: string[] = [];
    const { run } = Database.prototype;
    jest.replaceProperty(sqlite, 'family', 'mssql');
    jest.spyOn(Database.prototype, 'run').mockImplementation(function (this: Database, sql) {
      if (/^(TRUNCATE|BULK)/.test(sql)) {
        sent.push(sql.replace(/'\/.*\//, "'DIR/"));
        return run.call(this, 'select 1');
      }
      return run.call(this, sql);
    });
    const { errors } = await start().finally(() => jest.restoreAllMocks());
    expect(errors).toEqual([]);
    expect(sent).toEqual([
      'TRUNCATE TABLE t',
      "BULK INSERT t FROM 'DIR/it''s.csv' WITH (DATAFILETYPE = 'char', FIELDTERMINATOR = ';', " +
        "CODEPAGE = 'OEM', FIRSTROW = 2, KEEPNULLS, ORDER (a Asc))",
    ]);
  });
});
