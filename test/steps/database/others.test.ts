import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import { dbStep, numbered, onDatabases, onEveryDatabase, words } from '../../support/databases';
import { grid, type Tags, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

const mapping = (...names: string[]) =>
  names.map((name) => ({ stream_name: name, field_name: name }));
const awkward = words([
  [1, 'tab\t"quote" \\N\nline'],
  [2, null],
  [3, 'NULL'],
]);

onEveryDatabase((db) => {
  db.test('a limit ends a query early, and the table can be written afterwards', async () => {
    const table = await db.table('id int, word varchar(20)');
    await db.succeeds([numbered(3000), dbStep('load', 'TableOutput', { table })]);
    const { output } = await db.succeeds(
      [dbStep('read', 'TableInput', { sql: `select * from ${table}`, limit: 1001 })],
      { tap: 'read' },
    );
    expect(output).toHaveLength(1001);
    await db.sql(`delete from ${table}`);
  });

  db.test('parameters must match the question marks', async () => {
    const read = dbStep('read', 'TableInput', {
      sql: "select '?' from t where a = ?",
      lookup: 'rows',
    });
    expect((await db.run([numbered(1), read])).errors[0]).toContain(
      'the SQL has 1 question marks, but 2 values are given',
    );
  });

  db.test('Get table names lists a table with the SQL that creates it', async () => {
    const table = await db.table('b int not null, a varchar(9) not null, primary key (a, b)');
    const tags = {
      includeTable: true,
      tablenamefieldname: 'name',
      objecttypefieldname: 'kind',
      sqlcreationfieldname: 'sql',
    };
    const { output } = await db.succeeds([dbStep('list', 'GetTableNames', tags)], { tap: 'list' });
    const found = output.find(({ name }) => String(name).toLowerCase() === table);
    expect(found).toMatchObject({
      kind: 'TABLE',
      sql: expect.stringMatching(
        /^CREATE TABLE \w+\n\(\n {2}b INT.*PRIMARY KEY \("?a"?, b\)\n\)\n;$/is,
      ),
    });
  });
});

onDatabases(['postgres'], (db) => {
  db.test('the bulk loader replaces all rows, or none', async () => {
    const table = await db.table('id int check (id < 2000), word text', "0, 'old'");
    const load = dbStep('load', 'PGBulkLoader', {
      table,
      load_action: 'TRUNCATE',
      mapping: mapping('id', 'word'),
    });
    expect((await db.run([numbered(2000), load])).errors[0]).toContain('check constraint');
    expect(await db.rows(`select * from ${table}`)).toEqual(['0|old']);
    await db.succeeds([awkward, load]);
    expect(await db.rows(`select * from ${table}`)).toEqual([
      '1|tab\t"quote" \\N\nline',
      '2|null',
      '3|NULL',
    ]);
  });

  db.test(
    'values longer than a network packet, and dates at the ends of time, are read whole',
    async () => {
      const sql =
        "select md5(repeat('é', 200000)), repeat('é', 200000), '0044-03-15 BC'::date, " +
        "'infinity'::timestamp, '2020-02-29'::date";
      const [md5, text, ...dates] = (await db.rows(sql))[0].split('|');
      expect([md5.length, text]).toEqual([32, 'é'.repeat(200000)]);
      expect(dates).toEqual([
        '-000043-03-13T00:00:00.000Z',
        '+275760-09-13T00:00:00.000Z',
        '2020-02-29T00:00:00.000Z',
      ]);
    },
  );

  db.test(
    'a script may hold a function, and a COPY without data fails instead of waiting',
    async () => {
      await db.sql(
        'create function two() returns int as $body$ begin return 2; end; ' +
          '$body$ language plpgsql; create table c(n int)',
      );
      expect(await db.rows('{call two}')).toEqual(['2']);
      expect(
        (await db.run([dbStep('sql', 'ExecSQL', { sql: 'copy c from stdin' })])).errors[0],
      ).toContain('no data for COPY');
    },
  );
});

onDatabases(['mysql'], (db) => {
  db.test('the bulk loader keeps values as they are, with and without LOCAL', async () => {
    for (const local of [true, false]) {
      const table = await db.table('id int primary key, word text', "1, 'old'");
      await db.succeeds([
        awkward,
        dbStep('load', 'MySQLBulkLoader', {
          table,
          local,
          replace: true,
          bulk_size: 2,
          mapping: mapping('id', 'word'),
        }),
      ]);
      expect(await db.rows(`select * from ${table}`)).toEqual([
        '1|tab\t"quote" \\N\nline',
        '2|null',
        '3|NULL',
      ]);
    }
  });

  db.test('values stay data without backslash escapes too', async () => {
    const table = await db.table('id int, word text');
    const attributes = { SQL_CONNECT: "set sql_mode = 'NO_BACKSLASH_ESCAPES,STRICT_ALL_TABLES'" };
    await db.succeeds(
      [
        words([
          [1, "\\'), (9, 'x"],
          [2, "'"],
        ]),
        dbStep('load', 'TableOutput', { table }),
      ],
      { attributes },
    );
    expect(await db.rows(`select * from ${table}`)).toEqual(["1|\\'), (9, 'x", "2|'"]);
  });
});

onDatabases(['sqlite'], (db) => {
  db.test(
    'a value that does not fit the type of the first rows is an error, not cut off',
    async () => {
      const sql =
        'with recursive n(i) as (select 1 union all select i + 1 from n where i ' +
        '< 1500) select iif(i < 1500, i, 0.5) as x from n';
      expect((await db.run([dbStep('read', 'TableInput', { sql })])).errors[0]).toContain(
        'field "x": the database\'s value "0.5" is no Integer',
      );
    },
  );
});

const offline = (type: string, steps: Tags[]) =>
  transformation(steps, undefined, {
    connection: { name: 'db', type, database: 'dwh', username: 'ann', password: 'top-secret' },
  });

test('SQL file output never lets a backslash end a literal', async () => {
  const sandbox = new Sandbox();
  await sandbox.run(
    offline('MYSQL', [
      words([
        [1, "a\\'); drop"],
        [2, 'b\\'],
      ]),
      dbStep('sql', 'SQLFileOutput', { table: 't', file: { name: '${DIR}/out' } }),
    ]),
  );
  expect(sandbox.read('out')).toBe(
    "INSERT INTO t(id, word) VALUES (1,'a\\\\\\'); drop');" +
      "INSERT INTO t(id, word) VALUES (2,'b\\\\');",
  );
});

test('the Oracle bulk loader writes its files, and hands sqlldr the login in a file', async () => {
  const sandbox = new Sandbox({
    sqlldr: '#!/bin/sh\necho "$@" >"$0.args"; eval "$2"; cat "$parfile" >"$0.login"; exit 2\n',
  });
  fs.chmodSync(sandbox.path('sqlldr'), 0o755);
  const rows = grid(
    'rows',
    { id: 'Integer', word: 'String', born: { type: 'Date', format: 'dd.MM.yyyy' } },
    [
      [1, 'a "b"', '02.03.2021'],
      [2, null, null],
    ],
  );
  const files = {
    sqlldr: '${DIR}/sqlldr',
    control_file: '${DIR}/t.ctl',
    data_file: '${DIR}/t.dat',
    erase_files: true,
  };
  const load = dbStep('load', 'OraBulkLoader', {
    ...files,
    table: 't',
    fail_on_warning: true,
    mapping: mapping('id', 'word', 'born'),
  });
  expect((await sandbox.run(offline('ORACLE', [rows, load]))).errors[0]).toContain(
    'sqlldr ended with a warning',
  );
  expect(sandbox.read('t.dat')).toBe('"1","a ""b""","2021-03-02"\n"2","",""\n');
  expect(sandbox.read('t.ctl')).toContain(
    `INFILE '${sandbox.path('t.dat')}'\nINTO TABLE t\nAPPEND\n`,
  );
  expect(sandbox.read('t.ctl')).toContain("(id, \nword CHAR, \nborn DATE 'yyyy-mm-dd')");
  expect(sandbox.read('sqlldr.args')).not.toContain('top-secret');
  expect(sandbox.read('sqlldr.login')).toBe(`userid='ann/"top-secret"@dwh'\n`);
});
