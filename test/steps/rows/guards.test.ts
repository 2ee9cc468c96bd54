import { expect, test } from '@jest/globals';
import {
  callEntry,
  grid,
  job,
  step,
  type Tags,
  textOutput,
  texts,
  transformation,
} from '../../support/definitions';
import { guarded, mended, quietRows } from '../../support/guards';
import { Sandbox } from '../../support/sandbox';

const calculating = (
  calc_type: string,
  a: unknown,
  b: unknown,
  value_type: string,
  bType = 'Number',
) => [
  grid('in', { a: 'Integer', b: { type: bType, format: '#.#' } }, [[a, b]]),
  step('calculate', 'Calculator', {
    calculation: { field_name: 'r', calc_type, field_a: 'a', field_b: 'b', value_type },
  }),
];

test.each([
  ['DIVIDE', 1, 2, 'Number', 'Number', 0.5, 0],
  ['MULTIPLY', 10, 1.5, 'Integer', 'Number', 15, 20],
  ['MULTIPLY', 10, 1.5, 'Number', 'BigNumber', 15, 10],
  ['ADD', 1, 0.25, 'Number', 'Number', 1.25, 1],
  ['SUBTRACT', 1, 0.25, 'Number', 'Number', 0.75, 1],
  ['PERCENT_3', 200, 2.5, 'Number', 'Number', 205, 206],
  ['NVL', null, 2.5, 'Number', 'Number', 2.5, 3],
  ['COMBINATION_2', 3, 4, 'Integer', 'Integer', 5, 3],
])(
  '%s of %s and %s into a %s keeps what Kettle loses',
  async (code, a, b, type, bType, right, wrong) => {
    const { ours, kettle } = await mended('misread-values', calculating(code, a, b, type, bType));
    expect([ours[0][2], kettle[0][2]]).toEqual([right, wrong]);
  },
);

test('whole numbers are calculated as in Kettle', async () => {
  expect(await quietRows(calculating('DIVIDE', 7, 2, 'Integer'))).toEqual([[7, 2, 3]]);
  expect(await quietRows(calculating('DIVIDE', 8, 2, 'Number'))).toEqual([[8, 2, 4]]);
});

const filtering = (test: string, value: Tags) => [
  grid('in', { n: 'Integer' }, [[1], [5]]),
  step('filter', 'FilterRows', {
    compare: { condition: { leftvalue: 'n', function: test, value } },
  }),
];

test("a condition's constant is read by its mask, or fails if it is used", async () => {
  const masked = filtering('>', { type: 'Integer', text: 'no. 3', mask: "'no. '#" });
  expect(await mended('misread-values', masked)).toEqual({ ours: [[5]], kettle: [[1], [5]] });
  const list = { type: 'Integer', text: '1;5' };
  expect(
    await guarded('ignored-settings', '"1;5" is no Integer', filtering('IN LIST', list)),
  ).toEqual([]);
  expect(await quietRows(filtering('IS NOT NULL', list))).toHaveLength(2);
});

test('an enclosure that stays open fails Split fields only if it swallows a field', async () => {
  const field = [...'ab'].map((name) => ({ name, type: 'String' }));
  const split = step('split', 'FieldSplitter', {
    splitfield: 's',
    delimiter: ',',
    enclosure: '"',
    fields: { field },
  });
  expect(await guarded('cut-values', 'never closed', [texts('5" pipe,red'), split])).toEqual([
    ['5" pipe,red', null],
  ]);
  expect(await quietRows([texts('red,5" pipe'), split])).toEqual([['red', '5" pipe']]);
});

test('Sample rows takes ranges with spaces, and fails on other notations', async () => {
  const sample = (linesrange: string) => [
    texts(...'abcd'),
    step('sample', 'SampleRows', { linesrange }),
  ];
  expect(await mended('ignored-settings', sample('1, 3 .. 4'))).toEqual({
    ours: [['a'], ['c'], ['d']],
    kettle: [['a']],
  });
  expect(await guarded('ignored-settings', '"3-4"', sample('1,3-4'))).toEqual([['a']]);
  expect(await quietRows(sample('2,'))).toEqual([['b']]);
});

test('result rows with the same names in another order are matched by name', async () => {
  const keep = (name: string) => step(name, 'RowsToResult');
  const rows = [
    grid('ab', { a: 'String', b: 'String' }, [['A', 'B']]),
    grid('ba', { b: 'String', a: 'String' }, [['B', 'A']]),
  ];
  const sandbox = new Sandbox({
    'fill.ktr': transformation([...rows, keep('one'), keep('two')], ['ab > one', 'ba > two']),
    'take.ktr': transformation([step('take', 'RowsFromResult'), textOutput('write', '${DIR}/out')]),
  });
  await sandbox.run(
    job(['fill', 'take'].map((name) => callEntry(name, sandbox.path(`${name}.ktr`)))),
  );
  expect(sandbox.read('out')).toMatch(/^a;b\n(A;B\n){2}$|^b;a\n(B;A\n){2}$/);
});

test('Filter rows finds its field in each input, whatever stands in its place', async () => {
  const condition = { leftvalue: 'n', function: '>', value: { type: 'Integer', text: '1' } };
  const steps = (other: Tags, rows: unknown[][]) => [
    grid('a', { id: 'String', n: 'Integer', note: 'String' }, [
      ['a1', 1, 'x'],
      ['a2', 2, 'x'],
    ]),
    grid('b', { id: 'String', ...other }, rows),
    step('filter', 'FilterRows', { send_true_to: 'pick', compare: { condition } }),
    step('pick', 'SelectValues', { fields: { field: { name: 'id' } } }),
  ];
  const hops = ['a > filter', 'b > filter', 'filter > pick'];
  const swapped = steps({ note: 'String', n: 'Integer' }, [
    ['b1', 'x', 1],
    ['b2', 'x', 2],
  ]);
  const { ours, kettle } = await mended('misfit-input', swapped, { hops });
  expect([ours.flat().sort(), kettle.flat().sort()]).toEqual([
    ['a2', 'b2'],
    ['a2', 'b2'],
  ]);
  const renamed = steps({ m: 'Integer', note: 'String' }, [['b2', 2, 'x']]);
  expect(await guarded('misfit-input', 'under another name', renamed, { hops })).toEqual([['a2']]);
});

test('a calculation may have a null of any type, but not lack a field', async () => {
  const calculation = { field_name: 'r', calc_type: 'DIVIDE', field_a: 's', value_type: 'Number' };
  const calculate = (field_b: string) =>
    step('calculate', 'Calculator', { calculation: { ...calculation, field_b } });
  expect(await quietRows([texts(''), calculate('s')])).toEqual([[null, null]]);
  expect(
    await guarded('ignored-settings', 'field B is not chosen', [texts(''), calculate('')]),
  ).toEqual([[null, null]]);
});
