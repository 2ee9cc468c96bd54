import { expect, test } from '@jest/globals';
import { job, step, transformation, xml } from '../support/definitions';
import { jsonLines, onEachDatabase } from '../support/each-database';
import { Sandbox } from '../support/sandbox';

const PEOPLE =
  "create table people (id int, name varchar(20));\ninsert into people values (1, 'Ada'), (2, " +
  'null)';

onEachDatabase('-query prints rows and changes nothing', async ({ kind, box, connection, sql }) => {
  await sql(PEOPLE);
  box.write('a.kjb', job([], [], { connection }));
  const query = (text: string, ...more: string[]) =>
    box.kitchen('-file=a.kjb', `-query=${text}`, ...more);
  expect(await query('select * from people order by 1;')).toEqual({
    code: 0,
    stdout: 'id  name\n 1  Ada\n 2  <null>\n',
    stderr: '',
  });
  expect(await query('drop table people')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not DROP'),
  });
  if (kind === 'mysql') {
    await sql('create function wipe() returns int begin delete from people; return 1; end');
  }
  const writing = {
    sqlite: 'with x as (select 1) delete from people',
    postgres: 'with x as (delete from people returning id) select * from x',
    mysql: 'select wipe()',
  };
  expect(await query(writing[kind])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/read.?only/i),
  });
  expect(jsonLines(await query('select * from people order by 1', '-json', '-rows=1'))).toEqual([
    { id: 1, name: 'Ada' },
  ]);
});

onEachDatabase('-explore lists tables and shows one', async ({ box, connection, sql }) => {
  await sql(`${PEOPLE};\ncreate view named as select name from people`);
  box.write('.kettle/shared.xml', xml({ sharedobjects: { connection } }));
  expect((await box.pan('-explore')).stdout).toMatch(
    /^table +(public +)?people\nview +(public +)?named$/m,
  );
  expect(jsonLines(await box.pan('-explore=PEOPLE', '-json', '-rows=1'))).toMatchObject([
    {
      columns: [{ type: 'Integer' }, { column: 'name' }],
      rowCount: 2,
      rows: [{ id: 1, name: 'Ada' }],
    },
  ]);
  expect(await box.pan('-explore=peple')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"people"?'),
  });
});

onEachDatabase('-testconn tries each connection', async ({ box, connection, sql }) => {
  await sql(PEOPLE);
  const others = [
    { name: 'lost', type: 'SQLITE', database: 'lost.db' },
    { name: 'erp', type: 'SAPR3' },
  ];
  box.write('a.ktr', transformation([], [], { connection: [connection, ...others] }));
  const all = await box.pan('-file=a.ktr', '-testconn', '-json');
  expect(all.code).toBe(1);
  expect(jsonLines(all)).toMatchObject([
    { status: 'ok', server: expect.stringMatching(/^(SQLite|PostgreSQL|MariaDB|MySQL) \d+\./) },
    { status: 'failed', error: 'there is no such file' },
    { status: 'failed', error: expect.stringContaining('SAPR3') },
  ]);
  expect(box.exists('lost.db')).toBe(false);
  expect((await box.pan('-file=a.ktr', '-testconn=db')).code).toBe(0);
});

onEachDatabase(
  '-preview commits nothing that a query writes',
  async ({ box, connection, sql }) => {
    await sql(PEOPLE);
    const read = step('read', 'TableInput', {
      connection: 'db',
      sql: 'delete from people returning id',
    });
    box.write('a.ktr', transformation([read, step('end', 'Dummy')], undefined, { connection }));
    expect((await box.pan('-file=a.ktr', '-preview=read')).code).not.toBe(0);
    expect(await sql('select count(*) from people')).toBe('2\n');
  },
  ['sqlite', 'postgres'],
);

test('the connection is chosen by -db or -connection', async () => {
  const connection = ['one', 'two'].map((name) => ({ name, type: 'SQLITE', database: ':memory:' }));
  const box = new Sandbox({ 'a.ktr': transformation([], [], { connection }) });
  const query = (...more: string[]) => box.pan('-query=select 7 as n', ...more);
  expect(await query()).toMatchObject({
    code: 7,
    stderr: expect.stringContaining('no database connection'),
  });
  expect(await query('-file=a.ktr')).toMatchObject({
    code: 7,
    stderr: expect.stringContaining('one, two'),
  });
  expect((await query('-file=a.ktr', '-db=two')).stdout).toBe('n\n7\n');
  expect((await query('-connection:x=sqlite::memory:')).stdout).toBe('n\n7\n');
});
