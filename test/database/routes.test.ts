import { afterAll, describe, expect, test } from '@jest/globals';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { resolveConnection } from '../../src/database';
import { loginOf } from '../../src/database/jdbc/login';
import { PRODUCTS } from '../../src/database/jdbc/products';
import { connectionString } from '../../src/database/odbc/driver';
import { readConnection } from '../../src/database/connections/settings';
import { frame, frameReader } from '../../src/jvm/wire';
import { parseXml } from '../../src/core/model/xml';
import { column, NanoTime } from '../../src/core/values';
import { Variables } from '../../src/core/variables/variables';
import { attributeTags, dbStep, numbered, onDatabases, TestDatabase } from '../support/databases';
import {
  entry,
  grid,
  job,
  logEntry,
  step,
  type Tags,
  transformation,
  xml,
} from '../support/definitions';
import { needs } from '../support/needs';
import { hasJar, jar, ROUTED, stopJava } from '../support/routes';
import { outcomeOf, printed, Sandbox } from '../support/sandbox';

afterAll(stopJava);

const connectionOf = (tags: Tags) => {
  const variables = new Variables([]);
  const node = parseXml(
    xml({ connection: { name: 'db', server: 'box', database: 'dwh', ...tags } }),
    'test',
  );
  return resolveConnection(readConnection(node, variables), variables);
};
const on = (connection: Tags, ...steps: Tags[]) =>
  transformation(steps, undefined, { connection: { name: 'db', ...connection } });

test.each([
  ['DB2', {}, 'jdbc:db2://box:50000/dwh'],
  ['AS/400', {}, 'jdbc:as400://box/dwh;a=1'],
  [
    'INFORMIX',
    { servername: 'ol' },
    'jdbc:informix-sqli://box:1526/dwh:INFORMIXSERVER=ol;DELIMIDENT=Y;a=1',
  ],
  ['TERADATA', { port: 7 }, 'jdbc:teradata://box/DATABASE=dwh,DBS_PORT=7,a=1'],
  ['FIREBIRD', {}, 'jdbc:firebirdsql://box:3050/dwh?a=1'],
  ['INGRES', {}, 'jdbc:ingres://box:II7/dwh;a=1'],
  ['H2', { server: '', port: -1, database: './{host}' }, 'jdbc:h2:./{host};a=1'],
  ['SNOWFLAKEHV', {}, 'jdbc:snowflake://box.snowflakecomputing.com:443/?account=box&db=dwh&a=1'],
])('the URL for %s', async (type, tags, url) => {
  const attributes = attributeTags({ [`EXTRA_OPTION_${type}.a`]: '1' });
  expect(loginOf((await connectionOf({ type, attributes, ...tags })).settings)[1]).toBe(url);
});

test('every type has a route, and no hole in its URL or SQL', async () => {
  for (const type of Object.keys(PRODUCTS)) {
    const connection = await connectionOf({ type });
    const { dialect, settings } = connection;
    expect(dialect.family).toBe(/DBASE|MSACCESS|REMEDY/.test(type) ? 'odbc' : 'jdbc');
    const texts = [
      loginOf(settings)[1],
      dialect.limit?.('SELECT a FROM t', 2),
      dialect.nextValue?.('s'),
      dialect.truncate('t'),
      dialect.changeColumn('t', 'a', dialect.columnType(column('a', 'String'), connection)),
    ];
    expect(texts.join()).not.toMatch(/undefined|[{<]/);
  }
  await expect(connectionOf({ type: 'PALO' })).rejects.toThrow(
    'the database type PALO is not supported',
  );
});

test('ODBC access keeps the SQL of the type, and a password stays one value', async () => {
  const { dialect, settings } = await connectionOf({
    type: 'MYSQL',
    access: 'ODBC',
    username: 'ann',
    password: 'a;b}',
  });
  expect(dialect).toMatchObject({ family: 'odbc', quote: '`' });
  expect(connectionString(settings)).toBe('DSN=dwh;UID=ann;PWD={a;b}}}');
});

test('messages survive any cut, and what the JVM prints between them', () => {
  const body = [
    null,
    true,
    -1.5,
    2n ** 62n,
    'é😀',
    Buffer.from('\xffPAN', 'latin1'),
    [new NanoTime(-5, 7)],
    'x'.repeat(600),
  ];
  const stream = Buffer.concat([
    Buffer.from('[gc]\n'),
    frame(1, body),
    Buffer.from('!'),
    frame(2, []),
  ]);
  for (const size of [1, 3, 13, 5000]) {
    const messages: unknown[] = [];
    let noise = '';
    const read = frameReader(
      (...message) => messages.push(message),
      (text) => (noise += text),
    );
    for (let at = 0; at < stream.length; at += size) {
      read(stream.subarray(at, at + size));
    }
    expect([messages, noise]).toEqual([
      [
        [1, body],
        [2, []],
      ],
      '[gc]\n!',
    ]);
  }
});

describe('what is not installed', () => {
  const read = dbStep('read', 'TableInput', { sql: 'select 1' });
  const expectLack = async (
    connection: Tags,
    env: Record<string, string>,
    text: string,
    box = new Sandbox(),
  ) => {
    box.write('t.ktr', on(connection, read));
    const settings = { PAN_JAVA_CLASSPATH: '', ...env };
    const check = await outcomeOf(box.spawn('pan', ['-file=t.ktr', '-check'], settings));
    const run = await outcomeOf(box.spawn('pan', ['-file=t.ktr'], settings));
    expect([check.code, run.code]).toEqual([0, 3]);
    expect(check.stdout).toMatch(/warning/);
    expect(run.stdout + run.stderr).not.toContain('top-secret');
    for (const { stdout, stderr } of [check, run]) {
      expect((stdout + stderr).replaceAll(box.dir, '~')).toContain(text);
    }
  };

  test('Java', () =>
    expectLack(
      { type: 'DB2' },
      { PATH: '', JAVA_HOME: '', PENTAHO_JAVA_HOME: '' },
      'it needs Java, which is not on the PATH',
    ));

  test.each<[string, Tags, boolean]>([
    ['fails before its first entry', { type: 'DB2', server: '${HOST}' }, false],
    [
      'begins if a variable may yet choose another driver',
      {
        type: 'GENERIC',
        attributes: { attribute: { code: 'CUSTOM_URL', attribute: 'jdbc:${KIND}:x' } },
      },
      true,
    ],
  ])('a job %s', async (_, connection, begins) => {
    const entries = [
      logEntry('first', 'ran'),
      entry('ask', 'SQL', { connection: 'db', sql: 'select 1' }),
    ];
    const box = new Sandbox(
      { 'j.kjb': job(entries, undefined, { connection: { name: 'db', ...connection } }) },
      { KIND: 'h2' },
    );
    const env = { PATH: '', JAVA_HOME: '', PENTAHO_JAVA_HOME: '' };
    const { code, stdout, stderr } = await outcomeOf(box.spawn('kitchen', ['-file=j.kjb'], env));
    expect([code, stdout.includes('first - ran')]).toEqual([1, begins]);
    expect(stderr).toMatch(/entry "ask".*it needs Java/);
    expect((await outcomeOf(box.spawn('kitchen', ['-file=j.kjb', '-check'], env))).code).toBe(0);
  });

  test('a compiler', () => {
    const box = new Sandbox({ 'jre/bin/java': '' });
    const env = { PATH: '', PAN_JAVA_HOME: box.path('jre'), PAN_JAVA_CACHE: box.dir };
    return expectLack({ type: 'DB2' }, env, '~/jre/bin/java is only a JRE', box);
  });

  test('the package odbc', () =>
    expectLack(
      { type: 'MSACCESS', database: 'DSN=none;PWD=top-secret' },
      { NODE_PATH: '' },
      'the npm package odbc is not installed',
    ));

  needs('a JDK', hasJar('h2'))('a driver', () =>
    expectLack(
      { type: 'DB2' },
      {},
      'it needs the DB2 JDBC driver (db2jcc4.jar), but no jar in ~/.kettle/lib has the class com.ibm.db2.jcc.DB2Driver',
    ),
  );
});

describe('the child JVM', () => {
  const withH2 = needs('a JDK and H2', hasJar('h2'));
  const ENDLESS = 'select sum(x * x) from system_range(1, 1000000000000)';
  const h2 = { type: 'H2', database: 'mem:x', username: 'ann', password: 'top-secret' };

  /** A run that is busy in its query, and the id of its JVM. */
  async function busy() {
    const box = new Sandbox({ 't.ktr': on(h2, dbStep('read', 'TableInput', { sql: ENDLESS })) });
    const child = box.spawn('pan', ['-file=t.ktr', '-level=Debug']);
    const outcome = outcomeOf(child);
    await printed(child, 'SQL: select sum');
    const java = Number(fs.readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8'));
    return { child, outcome, java };
  }

  withH2('shows no password, and ends when we are killed', async () => {
    const { child, java } = await busy();
    const commandLine = () => fs.promises.readFile(`/proc/${java}/cmdline`, 'utf8').catch(() => '');
    expect(await commandLine()).toMatch(/^(?!.*top-secret).*Bridge/s);
    child.kill('SIGKILL');
    while (await commandLine()) {
      await sleep(50);
    }
  });

  withH2('fails the step when it is killed itself', async () => {
    const { outcome, java } = await busy();
    process.kill(java, 'SIGKILL');
    const { code, stdout, stderr } = await outcome;
    expect([code, stdout + stderr]).toEqual([
      1,
      expect.stringContaining('Java has ended (SIGKILL)'),
    ]);
  });

  for (const [type, name, database] of [
    ['H2', 'h2', './db'],
    ['HYPERSONIC', 'hsqldb', 'file:db'],
    ['DERBY', 'derby', 'db;create=true'],
  ]) {
    needs(`a JDK and ${name}`, hasJar(name))(
      `leaves the files of ${name} whole and free for the next run`,
      async () => {
        const connection = { type, database, username: 'sa' };
        const box = new Sandbox({
          'write.ktr': on(
            connection,
            dbStep('sql', 'ExecSQL', {
              sql: 'create table t (n int); insert into t values (4711)',
            }),
          ),
          'read.ktr': on(
            connection,
            dbStep('read', 'TableInput', { sql: 'select n from t;' }),
            step('log', 'WriteToLog', { loglevel: 'log_level_basic' }),
          ),
          '.kettle/lib/readme.txt': '',
        });
        fs.symlinkSync(jar(name), box.path('.kettle/lib/driver.jar'));
        const pan = (...args: string[]) =>
          outcomeOf(box.spawn('pan', args, { PAN_JAVA_CLASSPATH: '' }));
        expect((await pan('-file=read.ktr', '-check')).stdout).not.toContain('it needs');
        expect(await pan('-file=write.ktr')).toMatchObject({ code: 0 });
        expect(await pan('-file=read.ktr')).toMatchObject({
          code: 0,
          stdout: expect.stringContaining(' - 4711\n'),
        });
      },
    );
  }
});

onDatabases(['h2', 'hsqldb', 'derby'], (db) => {
  db.test('sequences, generated keys, and the other types', async () => {
    await db.sql('create sequence counter start with 5');
    const table = await db.table(
      'tk int generated by default as identity (start with 7), n int, flag boolean, day1 date, bytes blob, story clob, x double',
    );
    const fields = {
      flag: 'Boolean',
      day1: { type: 'Date', format: 'yyyy-MM-dd' },
      bytes: 'Binary',
      story: 'String',
      x: { type: 'Number', format: '#.#' },
    };
    const story = 'é😀'.repeat(40_000);
    const { output } = await db.succeeds(
      [
        grid('rows', fields, [
          ['Y', '1500-03-01', 'ab', story, '0.25'],
          [null, null, null, null, null],
        ]),
        dbStep('next', 'Sequence', { valuename: 'n', use_database: true, seqname: 'counter' }),
        dbStep('load', 'TableOutput', { table, return_keys: true, return_field: 'tk' }),
      ],
      { tap: 'load', attributes: { SUPPORTS_BOOLEAN_DATA_TYPE: 'Y' } },
    );
    expect(output.map(({ n, tk }) => `${n} ${tk}`)).toEqual(['5 7', '6 8']);
    expect(await db.rows(`select flag, day1, bytes, story, x from ${table} order by tk`)).toEqual([
      `true|${(output[0].day1 as Date).toISOString()}|ab|${story}|0.25`,
      'null|null|null|null|null',
    ]);
  });
});

onDatabases(['hsqldb'], (db) => {
  db.test('a procedure takes and gives values', async () => {
    const sql =
      "create procedure twice(in a int, inout b varchar(9), out c int) begin atomic set c = 2 * a; set b = b || '!'; end";
    await db.succeeds([dbStep('sql', 'ExecSQL', { sql, single_statement: true })]);
    const arg = [
      ['id', 'IN'],
      ['word', 'INOUT'],
      ['c', 'OUT'],
    ].map(([name, direction]) => ({ name, direction, type: 'Integer' }));
    const call = dbStep('call', 'DBProc', { procedure: 'twice', lookup: { arg } });
    expect((await db.succeeds([numbered(2), call], { tap: 'call' })).output[1]).toEqual({
      id: 2,
      word: 'w2!',
      c: 4,
    });
  });
});

onDatabases(['h2'], (db) => {
  db.test('a function gives its result', async () => {
    const call = dbStep('call', 'DBProc', {
      procedure: 'upper',
      lookup: { arg: { name: 'word', direction: 'IN' } },
      result: { name: 'r', type: 'String' },
    });
    expect((await db.succeeds([numbered(1), call], { tap: 'call' })).output[0].r).toBe('W1');
  });

  db.test('an abort cancels the running query and rolls back', async () => {
    const table = await db.table('id int, word varchar(20)');
    const controller = new AbortController();
    const wait = dbStep('wait', 'DBJoin', {
      sql: 'select sum(x * x) from system_range(1, 1000000000000)',
    });
    const running = db.run(
      [numbered(5), dbStep('load', 'TableOutput', { table, commit: 0 }), wait],
      {
        signal: controller.signal,
        tags: { info: { unique_connections: true } },
      },
    );
    const probe = Object.assign(new TestDatabase('h2'), { url: db.url });
    const isBusy = async () =>
      (
        await probe.rows(
          "select count(*) from information_schema.sessions where executing_statement like 'select sum%'",
        )
      )[0] !== '0';
    while (!(await isBusy())) {
      await sleep(5);
    }
    controller.abort();
    expect((await running).stopped).toBe(true);
    expect([await isBusy(), await db.rows(`select count(*) from ${table}`)]).toEqual([
      false,
      ['0'],
    ]);
  });
});

needs(ROUTED.odbc.needs, ROUTED.odbc.isPresent)(
  'a data source is read and written through ODBC',
  async () => {
    const box = new Sandbox();
    box.write('odbc.ini', `[shop]\nDriver=SQLite3\nDatabase=${box.path('shop.db')}\n`);
    const connection = { type: 'SQLITE', access: 'ODBC', database: 'shop' };
    const fields = {
      word: 'String',
      x: { type: 'Number', format: '#.#' },
      at1: { type: 'Date', format: 'yyyy-MM-dd HH:mm' },
      bytes: 'Binary',
    };
    const story = 'é😀'.repeat(5000);
    const pan = async (...steps: Tags[]) => {
      box.write('t.ktr', on(connection, ...steps));
      return outcomeOf(box.spawn('pan', ['-file=t.ktr'], { ODBCINI: box.path('odbc.ini') }));
    };
    await pan(
      dbStep('sql', 'ExecSQL', {
        sql: 'create table t (word text, x double, at1 timestamp, bytes blob)',
      }),
    );
    await pan(
      grid('rows', fields, [[story, '0.25', '2021-03-04 05:06', 'ab']]),
      dbStep('load', 'TableOutput', { table: 't' }),
    );
    const { stdout } = await pan(
      dbStep('read', 'TableInput', { sql: 'select * from t' }),
      step('log', 'WriteToLog', { loglevel: 'log_level_basic' }),
    );
    for (const line of [story, '0.25', '2021/03/04 05:06:00.000', 'ab']) {
      expect(stdout).toContain(` - ${line}\n`);
    }
  },
);
