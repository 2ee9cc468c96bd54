import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import * as XLSX from 'xlsx';
import { diff } from '../../src';
import { entry, job } from '../support/definitions';
import { jsonLines } from '../support/each-database';
import { ROOT, Sandbox } from '../support/sandbox';

const JOB = `-file=${ROOT}/examples/warehouse/load.kjb`;

function workbook(rows: unknown[][], bookType: 'xlsx' | 'xls' = 'xlsx'): Buffer {
  const book = XLSX.utils.book_new();
  XLSX.utils.book_append_sheet(book, XLSX.utils.aoa_to_sheet(rows), 'Totals');
  return XLSX.write(book, { type: 'buffer', bookType });
}

test('folders are compared by lines and cells, in any order', async () => {
  const box = new Sandbox({
    'a/same.csv': 'id;name\n1;"x"\n2;y\n',
    'b/same.csv': 'id;name\n2;y\n1;x\n',
    'a/bare.csv': '1,x\n2,y\n',
    'b/bare.csv': '2,y\n1,x\n',
    'a/ragged.csv': 'id,v\n1,a,b\n',
    'b/ragged.csv': 'id,v\n1,a,c\n',
    'a/sub/bytes.txt': Buffer.from('é\n', 'latin1'),
    'b/sub/bytes.txt': Buffer.from('è\n', 'latin1'),
    'a/same.xlsx': workbook([
      ['id', 'sum'],
      [1, 5],
      [2, 6],
    ]),
    'b/same.xlsx': workbook([
      ['id', 'sum'],
      [2, 6],
      [1, 5],
    ]),
    'a/type.xls': workbook(
      [
        ['id', 'sum'],
        [1, 5],
      ],
      'xls',
    ),
    'b/type.xls': workbook(
      [
        ['id', 'sum'],
        [1, '5'],
      ],
      'xls',
    ),
    'a/broken.xlsx': 'no workbook',
    'b/broken.xlsx': 'no workbook',
    'b/new.txt': '',
  });
  const reports = await diff(box.path('a'), box.path('b'));
  expect(Object.fromEntries(reports.map(({ name, status }) => [name, status]))).toEqual({
    'bare.csv': 'equal',
    'broken.xlsx': 'not compared',
    'new.txt': 'different',
    'ragged.csv': 'different',
    'same.csv': 'equal',
    'same.xlsx': 'equal',
    'sub/bytes.txt': 'different',
    'type.xls': 'different',
  });
});

test('-key, -ignore, -junit and the exit codes', async () => {
  const box = new Sandbox(
    {
      'a/t.txt': 'id;at;v\n1;9:00;x\n2;9:00;y\n',
      'b/t.txt': 'id;at;v\n2;9:05;hunter22\n1;9:05;x\n',
    },
    { DB_PASSWORD: 'hunter22' },
  );
  const keyed = await box.pan('-diff', 'a', 'b', '-key=id', '-ignore=at', '-junit=report.xml');
  expect(keyed.code).toBe(1);
  expect(keyed.stdout).toContain('row 2, field "v": A y, B ***');
  expect(box.read('report.xml')).toMatch(/failures="1"[^]*<failure message="row 2/);
  expect((await box.pan('-diff', 'a', 'b', '-ignore=at', '-ignore=v')).code).toBe(0);
  fs.mkdirSync(box.path('empty'));
  for (const args of [
    ['a', 'a', '-key=nope'],
    ['a', 'nowhere'],
    ['a'],
    ['empty', 'empty'],
    ['a', 'a', '-ignore=id,at,v'],
    ['sqlite:no.db', 'sqlite:no.db'],
  ]) {
    expect([args, (await box.pan('-diff', ...args)).code]).toEqual([args, 4]);
  }
});

test('-expectlog and -diff each find one planted row in the demo', async () => {
  const box = new Sandbox();
  box.write('old.log', (await box.kitchen(JOB, '-param:OUT=a')).stdout);
  expect((await box.kitchen(JOB, '-param:OUT=b', '-expectlog=old.log')).code).toBe(0);
  const urls = (other: string) => ['sqlite:a/warehouse.db', `sqlite:${other}/warehouse.db`];
  expect((await box.pan('-diff', ...urls('b'))).code).toBe(0);

  fs.cpSync(`${ROOT}/examples/warehouse`, box.path('planted'), { recursive: true });
  fs.appendFileSync(box.path('planted/data/sales.csv'), '2024-02-02,C1,Green tea,77\n');
  const run = await box.kitchen(
    '-file=planted/load.kjb',
    '-param:OUT=c',
    '-expectlog=old.log',
    '-junit=run.xml',
  );
  expect(run.code).toBe(5);
  expect(run.stdout + run.stderr).toContain('first in the step "Read sales.0": the log has I=241');
  expect(box.read('run.xml')).toContain('failures="1"');
  const { code, stdout } = await box.pan('-diff', ...urls('c'), JOB, '-json');
  expect(code).toBe(1);
  expect(jsonLines({ stdout }).filter(({ status }) => status !== 'equal')).toMatchObject([
    {
      name: 'fact_sales',
      parts: [{ comparison: { differingRows: 1, differences: [{ actual: { quantity: '77' } }] } }],
    },
  ]);
});

test('-expectlog refuses a log without counters before anything is loaded', async () => {
  const box = new Sandbox({ 'quiet.log': '2016/01/01 02:00:00 - Kitchen - Start of run.\n' });
  expect((await box.kitchen(JOB, '-param:OUT=a', '-expectlog=quiet.log')).code).toBe(4);
  expect(box.exists('a')).toBe(false);
});

test('flags that Kettle would both read as true differ', async () => {
  const box = new Sandbox();
  for (const value of [1, 2]) {
    const connection = { name: 'db', type: 'SQLITE', database: box.path(`${value}.db`) };
    const sql = `create table t (flag boolean); insert into t values (${value})`;
    await box.run(
      job([entry('fill', 'SQL', { connection: 'db', sql })], undefined, { connection }),
    );
  }
  const [report] = await diff(`sqlite:${box.path('1.db')}`, `sqlite:${box.path('2.db')}`);
  expect(report.parts[0].comparison?.differences).toMatchObject([{ actual: { flag: '2' } }]);
});
