import { expect, test } from '@jest/globals';
import { tablesIn } from '../../src/inspect/sql-tables';
import {
  callEntry,
  entry,
  grid,
  job,
  step,
  type Tags,
  textInput,
  textOutput,
  transformation,
} from '../support/definitions';
import { jsonLines, onEachDatabase } from '../support/each-database';
import { Sandbox } from '../support/sandbox';

const read = (sql: string, tags: Tags = {}) =>
  step('read', 'TableInput', { connection: 'db', sql, ...tags });
const write = (name: string, table: string) =>
  step(name, 'TableOutput', { connection: 'db', table });
const names = ({ fields }: any) => fields.map(({ name }: any) => name).join(' ');

onEachDatabase(
  '-fields asks the database, and -sql makes the target fit',
  async ({ box, connection, sql }) => {
    await sql(
      'create table people (id int, name varchar(20), born date);\ncreate table copy (id int, ' +
        'extra int)',
    );
    const lookUp = step('look', 'DBLookup', {
      connection: 'db',
      lookup: {
        table: 'people',
        key: { name: 'id', field: 'id', condition: '=' },
        value: { name: 'born' },
      },
    });
    const join = step('join', 'DBJoin', {
      connection: 'db',
      sql: 'select name as other from people where id = ? order by 1',
      parameter: { field: { name: 'id' } },
    });
    const query = read(
      'select a.id, a.name, b.name from people a, people b where a.id > ? limit 5;',
      { lookup: 'in' },
    );
    const steps = [grid('in', { low: 'Integer' }, [[0]]), query, lookUp, join];
    const targets = [write('out', 'copy'), write('new', 'fresh'), write('again', 'fresh')];
    box.write('a.ktr', transformation([...steps, ...targets], undefined, { connection }));
    const [out] = jsonLines(await box.pan('-file=a.ktr', '-fields=OUT', '-json'));
    expect(out).toMatchObject({
      unknown: null,
      targets: [
        {
          columnsWithoutField: ['extra'],
          fieldsWithoutColumn: ['name', 'name_1', 'born', 'other'],
        },
      ],
    });
    expect(out.fields[3]).toMatchObject({ name: 'born', type: 'Date', origin: 'look' });
    expect((await box.pan('-file=a.ktr', '-fields')).stdout).toMatch(
      /^ {2}id +Integer .* read$[^]*fresh: it does not exist/m,
    );
    const { code, stdout } = await box.pan('-file=a.ktr', '-sql');
    expect([code, stdout.match(/CREATE TABLE/g)?.length]).toEqual([0, 1]);
    await sql(`${stdout}insert into people values (1, 'Ada', null)`);
    expect((await box.pan('-file=a.ktr')).code).toBe(0);
    expect(await sql('select other from copy')).toBe('Ada\n');
  },
);

onEachDatabase('-fields carries out no query', async ({ kind, box, connection, sql }) => {
  await sql('create table t (id int);\ninsert into t values (1)');
  const endless = {
    sqlite:
      'with recursive n(i) as (select 1 union all select i + 1 from n) select max(i) as x from n',
    postgres: 'select pg_sleep(600)::text as x from t',
    mysql: 'select sleep(600) as x from t order by 1 limit 1',
  };
  for (const [name, query] of Object.entries({
    'a.ktr': endless[kind],
    'b.ktr': 'delete from t returning id',
  })) {
    box.write(name, transformation([read(query), step('end', 'Dummy')], undefined, { connection }));
  }
  expect(names(jsonLines(await box.pan('-fields=end', '-json', 'a.ktr', 'b.ktr'))[0])).toBe('x');
  expect(await sql('select count(*) from t')).toBe('1\n');
});

test('-fields and -sql say what they cannot know, and go on', async () => {
  const connection = { name: 'db', type: 'SQLITE', database: 'new.db' };
  const steps = [
    read('select * from gone'),
    write('lost', 'a'),
    grid('in', { id: 'Integer' }, []),
    write('kept', 'b'),
  ];
  const box = new Sandbox({
    'a.ktr': transformation(steps, ['read > lost', 'in > kept'], { connection }),
  });
  const fields = await box.pan('-file=a.ktr', '-fields');
  expect(fields.code).toBe(0);
  expect(fields.stdout).toMatch(
    /"lost".*\n {2}the layout is unknown: step "read": .*no such table: gone/,
  );
  expect(await box.pan('-file=a.ktr', '-sql')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('CREATE TABLE b'),
    stderr: expect.stringMatching(/"lost": no SQL can be given: step "read"/),
  });
  expect(box.exists('new.db')).toBe(false);
  expect(await box.pan('-file=a.ktr', '-fields=kep')).toMatchObject({
    code: 7,
    stderr: expect.stringContaining('"kept"?'),
  });
});

test('-fields looks into mappings, through a job', async () => {
  const constant = step('add', 'Constant', {
    fields: { field: { name: 'more', type: 'String', nullif: 'x' } },
  });
  const paths = {
    input: { mapping: { main_path: true } },
    output: { mapping: { main_path: true } },
  };
  const call = step('call', 'Mapping', { filename: '${DIR}/m.ktr', mappings: paths });
  const box = new Sandbox({
    'm.ktr': transformation([step('from', 'MappingInput'), constant, step('to', 'MappingOutput')]),
    'a.ktr': transformation([grid('in', { id: 'Integer' }, []), call, step('end', 'Dummy')]),
    'a.kjb': job([callEntry('a', '${DIR}/a.ktr')]),
  });
  expect(jsonLines(await box.kitchen('-file=a.kjb', '-fields=end', '-json')).map(names)).toEqual([
    'id more',
  ]);
});

test('-impact lists tables and files through all that a job calls', async () => {
  const connection = { name: 'db', type: 'SQLITE', database: 'new.db' };
  const text = textOutput('text', 'out', { file: { extention: 'txt' } });
  const box = new Sandbox({
    'a.ktr': transformation(
      [textInput('CsvInput', 'in.csv', { id: 'Integer' }), write('out', 'ids')],
      undefined,
      {
        connection,
      },
    ),
    'b.ktr': transformation([read('select * from ids'), write('out', 'copy'), text], undefined, {
      connection,
    }),
    'a.kjb': job(
      [
        entry('wipe', 'SQL', { connection: 'db', sql: 'delete from ids' }),
        callEntry('a', '${DIR}/a.ktr'),
        callEntry('b', '${DIR}/b.ktr'),
      ],
      undefined,
      { connection, 'job-log-table': { connection: 'db', table: 'jobs' } },
    ),
  });
  const found = jsonLines(await box.kitchen('-file=a.kjb', '-impact', '-json'));
  expect(found.map(({ access, name }) => `${access} ${name}`).join()).toBe(
    'delete ids,write jobs,write ids,read in.csv,read ids,write copy,write out.txt',
  );
  expect(found[2].columns).toEqual([{ column: 'id', field: 'id', origin: 'read' }]);
  expect((await box.pan('-impact', '.')).stdout).toMatch(
    /^write +table +db +ids +.*a\.ktr, step "out" +id$/m,
  );
});

test.each([
  [
    'select extract(day from d), \'from x\' from s.a t, b join "C d" using (id), f(1) -- from y',
    'read s.a,read b,read "C d"',
  ],
  [
    'with w as (select 1 from a) select * from w, (select 1 from b) q order by x, y for update',
    'read a,read b',
  ],
  [
    'insert into a (x) select 1 from b on conflict do update set x = 1; truncate table c',
    'write a,read b,truncate c',
  ],
  [
    'drop table if exists a; create table a (x int); update ${S}.b set x = 1, y = 2',
    'delete a,write a,update ${S}.b',
  ],
])('the tables of %s', (sql, expected) => {
  expect(
    tablesIn(sql)
      .map(({ access, table }) => `${access} ${table}`)
      .join(),
  ).toBe(expected);
});
