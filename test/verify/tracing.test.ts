import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import { check, lineage, run } from '../../src';
import { KETTLE_CHANGES, remedyOf } from '../../src/inspect/check/kettle-changes';
import { entries } from '../../src/entries';
import { steps } from '../../src/steps';
import { callEntry, entry, grid, job, script, step, transformation } from '../support/definitions';
import { jsonLines } from '../support/each-database';
import { ROOT, Sandbox } from '../support/sandbox';

const DEMO = `${ROOT}/examples/warehouse`;

test('-tap saves the rows of a step inside a job, and the load goes on', async () => {
  const box = new Sandbox();
  const tap = (...args: string[]) =>
    box.kitchen(`-file=${DEMO}/load.kjb`, '-param:OUT=out', ...args);
  expect((await tap('-tap:Amuont=a.csv')).stderr).toContain('did you mean "Amount"?');
  expect((await tap('-tap:Amount=a.csv', '-where=nope=1')).code).toBe(7);
  expect((await tap('-tap:Amount=a.csv', '-where=nonsense')).code).toBe(7);
  expect(box.exists('out')).toBe(false);
  const where =
    "-where=sold < 2024-01-05 and product like '% tea' and quantity>4 or customer is null";
  expect((await tap('-tap:sales.ktr:Amount=a.csv', where)).code).toBe(0);
  expect(box.read('a.csv')).toBe(
    'sold,customer,product,quantity,category,price,amount\n2024-01-02,C4,Black tea,5,Tea,7.5,37.5\n',
  );
});

test('the library taps, and holds counters against a log in another language', async () => {
  const box = new Sandbox({
    'a.ktr': transformation([grid('in', { n: 'Integer' }, [[1], [2]])]),
    'old.log':
      '2016/01/01 02:00:00 - in.0 - Verarbeitung beendet (I=0, O=0, R=0, W=3, U=0, E=0)\r\n',
  });
  const result = await run(box.path('a.ktr'), {
    taps: { in: box.path('in.csv') },
    where: 'n=2',
    expectLog: box.path('old.log'),
  });
  expect(result).toMatchObject({
    success: true,
    taps: [{ rows: 1 }],
    expectedLog: { firstDifference: 'in.0' },
  });
});

test('a field is followed through renames, calculations and scripts', async () => {
  const add = (name: string, a: string, b: string) => ({
    field_name: name,
    calc_type: 'ADD',
    field_a: a,
    field_b: b,
    value_type: 'Integer',
  });
  const box = new Sandbox({
    'a.ktr': transformation([
      grid('in', { a: 'Integer', b: 'Integer', c: 'Integer', d: 'Integer' }, []),
      step('rename', 'SelectValues', {
        fields: { field: { name: 'a', rename: 'net' }, select_unspecified: true },
      }),
      step('add', 'Calculator', {
        calculation: [
          add('sum', 'net', 'b'),
          add('gross', 'sum', 'sum'),
          add('other', 'gross', 'd'),
        ],
      }),
      script('var total = gross * c', { fields: { field: { name: 'total', type: 'Integer' } } }),
      step('end', 'Dummy'),
    ]),
  });
  const sources = (all: readonly any[]): string[] =>
    all.flatMap(({ how, field, from }) => (how === 'source' ? [field] : sources(from)));
  expect(sources(await lineage(box.path('a.ktr'), 'end', 'total')).sort()).toEqual(['a', 'b', 'c']);
  const { stdout } = await box.pan('-file=a.ktr', '-fields=end', '-column=net');
  expect(stdout).toMatch(/net is made by "rename" \(SelectValues\)\n +a comes from "in"/);
});

test('-check and -testconn know the properties file that a job loads', async () => {
  const connection = { name: 'db', type: 'SQLITE', database: '${DB_FILE}' };
  const read = step('read', 'TableInput', {
    connection: 'db',
    sql: 'select ${MISSING}',
    variables_active: true,
  });
  const box = new Sandbox({
    'site.properties': 'DB_FILE=${DIR}/a.db\nETL=${DIR}\n',
    'a.db': '',
    'a.ktr': transformation([read], [], { connection }),
    'a.kjb': job([
      entry('load', 'SET_VARIABLES', { filename: '${DIR}/site.properties', replacevars: true }),
      callEntry('call', '${ETL}/a.ktr'),
    ]),
  });
  const [{ findings }] = jsonLines(await box.kitchen('-check', 'a.kjb', '-json'));
  expect(findings).toMatchObject([
    { severity: 'warning', message: expect.stringMatching(/MISSING is not defined$/) },
  ]);
  expect(jsonLines(await box.kitchen('-file=a.kjb', '-testconn', '-json'))).toMatchObject([
    { connection: 'db', status: 'ok' },
  ]);
});

test('-from points at what has changed since that version', async () => {
  const group = step('sum', 'MemoryGroupBy', {
    fields: { field: { aggregate: 's', subject: 'n', type: 'SUM' } },
  });
  const box = new Sandbox({ 'a.ktr': transformation([grid('in', { n: 'Integer' }, []), group]) });
  const { code, stdout } = await box.pan('-check', 'a.ktr', '-from=5.4');
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/step "sum": changed in Kettle 7\.0.*RETURN_NUMBER_TYPE=Y/),
  ]);
  expect((await check(box.path('a.ktr'), { from: '7.1.0.0-12' }))[0].findings).toEqual([]);
  expect((await box.pan('-check', 'a.ktr', '-from=old')).code).toBe(8);
});

test('each change names types that exist, and is in the guide', () => {
  const guide = fs.readFileSync(`${ROOT}/docs/migrating.md`, 'utf8').replaceAll('`', '');
  for (const change of KETTLE_CHANGES) {
    expect((change.types ?? []).filter((type) => !(type in steps || type in entries))).toEqual([]);
    expect(guide).toContain(`| ${change.subject} | ${change.change} | ${remedyOf(change)} |`);
  }
});
