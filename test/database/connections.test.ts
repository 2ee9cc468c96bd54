import { expect, test } from '@jest/globals';
import { Database, resolveConnection } from '../../src/database';
import { statementsFor } from '../../src/database/sql/ddl';
import { readConnection } from '../../src/database/connections/settings';
import type { TableUse } from '../../src/core/model/table-use';
import { splitAtParameters, splitScript } from '../../src/database/sql/script';
import { parseConnectionUrl } from '../../src/database/connections/url';
import type { Logger } from '../../src/core/log/logger';
import { parseXml } from '../../src/core/model/xml';
import { column } from '../../src/core/values';
import { Variables } from '../../src/core/variables/variables';
import {
  attributeTags,
  dbStep,
  numbered,
  onDatabases,
  onEveryDatabase,
} from '../support/databases';
import { entry, job, type Tags, transformation, xml } from '../support/definitions';
import { Sandbox } from '../support/sandbox';

const connectionOf = (tags: Tags, partition?: string) => {
  const variables = new Variables([['HOST', 'north']]);
  return resolveConnection(
    readConnection(parseXml(xml({ connection: { name: 'db', ...tags } }), 'test'), variables),
    variables,
    partition,
  );
};

test.each([
  [
    'postgres://ann:p%40ss@db.example:6432/dwh?sslmode=require',
    {
      type: 'POSTGRESQL',
      host: 'db.example',
      port: 6432,
      database: 'dwh',
      user: 'ann',
      password: 'p@ss',
      options: { sslmode: 'require' },
    },
  ],
  [
    'jdbc:mysql://[::1]/shop?user=ann&useSSL=false',
    { type: 'MYSQL', host: '::1', port: undefined, user: 'ann', options: { useSSL: 'false' } },
  ],
  [
    'jdbc:sqlserver://box\\one;databaseName=dwh;user=a@b;password={x;}}y}',
    { type: 'MSSQLNATIVE', host: 'box\\one', database: 'dwh', user: 'a@b', password: 'x;}y' },
  ],
  [
    'jdbc:jtds:sqlserver://box:1433/dwh;domain=corp',
    { type: 'MSSQL', database: 'dwh', options: { domain: 'corp' } },
  ],
  [
    'jdbc:oracle:thin:ann/tiger@box:1521:XE',
    { type: 'ORACLE', host: 'box', database: ':XE', user: 'ann', password: 'tiger' },
  ],
  ['oracle://ann@box/pdb1', { type: 'ORACLE', database: '/pdb1' }],
  ['sqlite:///data/a.db', { type: 'SQLITE', database: '/data/a.db' }],
  ['jdbc:h2:mem:x', { type: 'GENERIC', url: 'jdbc:h2:mem:x' }],
])('reads the URL %s', (url, address) => expect(parseConnectionUrl(url)).toMatchObject(address));

test('splits scripts and finds parameters by the rules of each database', async () => {
  const lexisOf = async (type: string) => (await connectionOf({ type })).dialect.lexis;
  const postgres = await lexisOf('POSTGRESQL');
  const mysql = await lexisOf('MYSQL');
  const sqlite = await lexisOf('SQLITE');
  const oracle = await lexisOf('ORACLE');
  expect(splitScript("a 'x\\'; b E'\\';' $f$;$f$; -- c;\n/* ; */;", postgres)).toEqual([
    "a 'x\\'",
    "b E'\\';' $f$;$f$",
  ]);
  expect(splitScript("a '\\';' `;` # ;\n; /*!40101 b */", mysql)).toEqual([
    "a '\\';' `;` # ;",
    '/*!40101 b */',
  ]);
  expect(
    splitScript('create trigger t after insert on u begin a; b; end; c [;]', sqlite),
  ).toHaveLength(2);
  expect(splitScript("a q'[';]'; b", oracle)).toEqual(["a q'[';]'", 'b']);
  expect(splitAtParameters("a ?? '?' = ? -- ?", postgres)).toEqual(["a ? '?' = ", ' -- ?']);
});

test('quotes names as Kettle does, and whatever else would not be a name', async () => {
  const postgres = await connectionOf({ type: 'POSTGRESQL' });
  const names = ['Plain', 'Order', 'a b', '"x"."y"', 'a"b', 'a;b'];
  expect(names.map((name) => postgres.quote(name))).toEqual([
    'Plain',
    '"Order"',
    '"a b"',
    '"x"."y"',
    '"a""b"',
    '"a;b"',
  ]);
  const attributes = attributeTags({
    MSSQL_DOUBLE_DECIMAL_SEPARATOR: 'Y',
    FORCE_IDENTIFIERS_TO_UPPERCASE: 'Y',
  });
  expect((await connectionOf({ type: 'MSSQL', attributes })).table('dwh', '[a b]')).toBe(
    'DWH..[A B]',
  );
});

test('a partition has its own server', async () => {
  const attributes = attributeTags({
    IS_CLUSTERED: 'Y',
    CLUSTER_PARTITION_0: 'P1',
    CLUSTER_HOSTNAME_0: '${HOST}',
    CLUSTER_PORT_0: '7',
    CLUSTER_DBNAME_0: 'one',
  });
  const cluster = { type: 'MYSQL', server: 'main', username: 'ann', attributes };
  expect((await connectionOf(cluster, 'P1')).settings).toMatchObject({
    host: 'north',
    port: 7,
    database: 'one',
    user: 'ann',
  });
  await expect(connectionOf(cluster, 'P2')).rejects.toThrow(
    'connection "db": its cluster has no partition "P2"',
  );
});

test('a connection that is not defined is named before anything is opened', async () => {
  const definition = transformation(
    [dbStep('read', 'TableInput', { sql: 'select 1', connection: 'warehose' })],
    [],
    {
      connection: { name: 'warehouse' },
    },
  );
  expect(await new Sandbox().run(definition)).toMatchObject({
    started: false,
    errors: [expect.stringContaining('did you mean "warehouse"?')],
  });
});

onEveryDatabase((db) => {
  db.test('a URL in the settings replaces a connection', async () => {
    const table = await db.table('id int, word varchar(9)');
    const tags = { connection: { name: 'db', type: 'TERADATA' } };
    await db.succeeds([numbered(2), dbStep('load', 'TableOutput', { table })], {
      tags,
      connections: { DB: db.url },
    });
    expect(await db.rows(`select id from ${table}`)).toEqual(['1', '2']);
  });

  db.test('the statements for a table create it, add to it, and then are none', async () => {
    const connection = await connectionOf({
      type: 'GENERIC',
      attributes: attributeTags({ CUSTOM_URL: db.url }),
    });
    const database = await Database.open(connection, {
      log: { debug() {}, detailed() {} } as unknown as Logger,
    });
    const table = `made${process.pid}`;
    db.tables.push(table);
    const columns = [
      { ...column('tk', 'Integer'), key: 'given' as const },
      column('a b', 'String', { length: 9 }),
      column('n', 'Integer', { length: 9 }),
    ];
    const use: TableUse = { connection: 'db', access: 'write', table, columns };
    const wider = {
      ...use,
      columns: [...use.columns!, column('born', 'Date')],
      indexes: [{ name: `${table}_n`, columns: ['n'] }],
    };
    for (const [wanted, verbs] of [
      [use, ['CREATE TABLE']],
      [wider, ['ALTER TABLE', 'CREATE INDEX']],
      [wider, []],
    ] as const) {
      const statements = await statementsFor(database, wanted);
      expect(statements.map((sql) => sql.split(' ', 2).join(' '))).toEqual(verbs);
      for (const sql of statements) {
        await database.run(sql);
      }
    }
    await database.close();
  });
});

onDatabases(['postgres'], (db) => {
  db.test('options are translated, and one without meaning is warned of', async () => {
    const attributes = {
      'EXTRA_OPTION_GENERIC.currentSchema': 'pg_catalog',
      'EXTRA_OPTION_GENERIC.gssEncMode': 'disable',
    };
    const { output, log } = await db.succeeds(
      [dbStep('read', 'TableInput', { sql: 'select current_schema() as s' })],
      {
        attributes,
        tap: 'read',
      },
    );
    expect(output).toEqual([{ s: 'pg_catalog' }]);
    expect(log).toContain('connection "db": the option gssEncMode has no meaning here');
  });

  db.test('a server that stays silent for socketTimeout fails the step', async () => {
    const attributes = { 'EXTRA_OPTION_GENERIC.socketTimeout': '1' };
    expect(
      (await db.run([dbStep('read', 'TableInput', { sql: 'select pg_sleep(60)' })], { attributes }))
        .errors[0],
    ).toContain('socketTimeout');
  });

  db.test('with pooling, the transformations of a job share a session', async () => {
    const table = await db.table('pid int');
    const connection = {
      name: 'db',
      type: 'GENERIC',
      attributes: attributeTags({ CUSTOM_URL: db.url, USE_POOLING: 'Y' }),
    };
    const filename = db.sandbox.write(
      'note.ktr',
      transformation(
        [dbStep('sql', 'ExecSQL', { sql: `insert into ${table} values (pg_backend_pid())` })],
        [],
        {
          connection,
        },
      ),
    );
    await db.sandbox.run(
      job([entry('one', 'TRANS', { filename }), entry('two', 'TRANS', { filename })]),
    );
    expect(await db.rows(`select count(*), count(distinct pid) from ${table}`)).toEqual(['2|1']);
  });
});
