import { expect, test } from '@jest/globals';
import { configure, runTests } from '../../src';
import {
  grid,
  parameters,
  script,
  step,
  textInput,
  textOutput,
  transformation,
} from '../support/definitions';
import { onEachDatabase } from '../support/each-database';
import { ROOT, Sandbox } from '../support/sandbox';

const NOWHERE = { connection: { name: 'db', type: 'SQLITE', database: '${DIR}/never.db' } };
const double = step('double', 'Calculator', {
  calculation: {
    field_name: 'twice',
    calc_type: 'ADD',
    field_a: 'n',
    field_b: 'n',
    value_type: 'Integer',
  },
});
const store = step('store', 'TableOutput', { connection: 'db', table: 't' });
const query = step('read', 'TableInput', {
  connection: 'db',
  sql: 'select n, s from t order by n',
});
const ORDERS = transformation(
  [textInput('CsvInput', 'absent.csv', { n: 'Integer', s: 'String' }), double, store],
  undefined,
  NOWHERE,
);

async function verdictOf(yaml: string, files: Record<string, string> = {}) {
  const box = new Sandbox({ 'a.test.yaml': `file: a.ktr\n${yaml}`, 'a.ktr': ORDERS, ...files });
  configure({ KETTLE_HOME: box.dir });
  const [report] = await runTests(box.dir);
  expect(box.exists('never.db')).toBe(false);
  return report;
}

test('the tests of the examples pass', async () => {
  const { code, stdout } = await new Sandbox().pan('-test', `${ROOT}/examples/warehouse`);
  expect([code, stdout.split('\n').at(-2)]).toEqual([0, '2 passed.']);
});

test('null and empty are told apart', async () => {
  const yaml = 'given: { read: in.csv }\nexpect: { store: out.csv }';
  const given = { 'in.csv': 'n,s\n1,\n2,""\n' };
  const same = await verdictOf(yaml, { ...given, 'out.csv': 'n,s,twice\n1,,2\n2,"",4\n' });
  expect(same.status).toBe('equal');
  const other = await verdictOf(yaml, { ...given, 'out.csv': 'n,s,twice\n1,,2\n2,,4\n' });
  expect(other.parts[0].comparison?.differences).toMatchObject([
    { expectedRow: 2, expected: { s: null }, actual: { s: '' } },
  ]);
});

test('a query takes its types from the test, and a step in the middle can be given', async () => {
  const files = { 'a.ktr': transformation([query, double, store], undefined, NOWHERE) };
  const read = 'read: { types: { n: Integer }, rows: [{ n: 21, s: 007 }] }';
  const whole = await verdictOf(
    `given: { ${read} }\nexpect: { store: [{ twice: 42, s: 007 }] }`,
    files,
  );
  expect(whole).toMatchObject({ status: 'equal', parts: [{ leftOut: ['n'] }] });
  const middle = `given: { ${read}, double: [{ twice: 1 }] }\nexpect: { read: [{ n: 21 }], store: [{ twice: 1 }] }`;
  expect((await verdictOf(middle, files)).status).toBe('equal');
});

test('the clock and the zone can be fixed', async () => {
  const now = step('now', 'SystemInfo', {
    fields: { field: { name: 'at', type: 'system date (fixed)' } },
  });
  const code = script('var ms = new Date().getTime()', {
    fields: { field: { name: 'ms', type: 'Integer' } },
  });
  const yaml = `clock: 2024-03-01 12:00\ntimezone: Asia/Tokyo\nexpect: { script: [{ at: 2024-03-01T03:00Z, ms: ${Date.UTC(2024, 2, 1, 3)} }] }`;
  expect(await verdictOf(yaml, { 'a.ktr': transformation([now, code]) })).toMatchObject({
    status: 'equal',
  });
});

test.each([
  ['given: { read: [] }', 'no expectations'],
  ['expect: { stroe: [] }', 'no step "stroe"; did you mean "store"?'],
  ['given: { read: [{ m: 1 }] }\nexpect: { store: [] }', 'column "m" that the step "read" lacks'],
  ['given: { read: [] }\nexpect: { store: [{ m: 1 }] }', 'column "m" that the step "store" lacks'],
  ['given: { read: [{ n: x }] }\nexpect: { store: [] }', 'given.read, row 1: '],
  ['given: { read: [] }\nexpect: { store: out.csv }', 'out.csv does not exist'],
  ['parameters: { DAY: 1 }\nexpect: { store: [] }', 'declares no parameter DAY'],
  ['expected: { store: [] }', 'did you mean expect?'],
  ['expect: {', 'broken YAML'],
])('%j is refused', async (yaml, reason) => {
  expect(await verdictOf(yaml)).toMatchObject({
    status: 'not compared',
    reason: expect.stringContaining(reason),
  });
});

test('a failure shows the rows, and -record renews them', async () => {
  const box = new Sandbox({
    'a.ktr': ORDERS,
    'a.test.yaml':
      'file: a.ktr # kept\ngiven: { read: [{ n: 2 }] }\nexpect: { store: out.csv, double: [] }\n',
    'out.csv': 'n,twice\n2,5\n',
  });
  const failed = await box.pan('-test', '.');
  expect([failed.code, failed.stdout]).toEqual([
    1,
    expect.stringMatching(/expected +1 +2 +5\n +actual +1 +2 +4 +← twice/),
  ]);
  expect((await box.pan('-test', '-record', 'a.test.yaml')).code).toBe(0);
  expect(box.read('out.csv')).toBe('n,s,twice\n2,,4\n');
  expect(box.read('a.test.yaml')).toContain('# kept');
  expect((await box.pan('-test', '.')).code).toBe(0);
});

test('a first test leaves out chance and secrets, and writes no output', async () => {
  const dice = script('var r = Math.random()', {
    fields: { field: { name: 'r', type: 'Number' } },
  });
  const steps = [
    grid('in', { s: 'String' }, [['hunter22']]),
    dice,
    textOutput('out', '${DIR}/out'),
  ];
  const box = new Sandbox({
    'a.ktr': transformation(steps, undefined, { info: parameters({ PASSWORD: '' }) }),
  });
  const secret = '-param:PASSWORD=hunter22';
  expect((await box.pan('-file=a.ktr', '-record=t', secret)).code).toBe(0);
  expect(box.read('t/a.out.csv')).toBe('s\n***\n');
  expect(box.read('t/a.test.yaml')).not.toContain('hunter22');
  expect(box.exists('out')).toBe(false);
  expect((await box.pan('-file=a.ktr', '-record=t', secret)).code).toBe(4);
});

onEachDatabase(
  'a first test of a query runs without its database',
  async ({ box, connection, sql }) => {
    await sql("create table t (n int, s varchar(9));\ninsert into t values (1, 'a'), (2, null)");
    box.write('a.ktr', transformation([query, double, store], undefined, { connection }));
    expect(await box.pan('-file=a.ktr', '-record=t')).toMatchObject({ code: 0 });
    expect(box.read('t/a.store.csv')).toBe('n,s,twice\n1,a,2\n2,,4\n');
    expect((await box.pan('-test', 't', '-connectiononly')).code).toBe(0);
  },
);
