import { expect, test } from '@jest/globals';
import { grid, step, type Tags, texts, transformation } from '../../support/definitions';
import { guarded, mended, quietRows } from '../../support/guards';
import { Sandbox } from '../../support/sandbox';
import { errorOf } from '../../support/steps';
import { excelInput, readBack, valuesOf, workbook } from '../../support/workbooks';

function reading(rows: unknown[][], fields: Tags, tags: Tags = {}): Tags {
  return excelInput(new Sandbox().write('in.xlsx', workbook('xlsx', { Data: rows })), fields, tags);
}
const pick = (name: string) => step('pick', 'SelectValues', { fields: { field: { name } } });
const TEXTS = { id: 'String', name: 'String' };

test.each([
  [{ t: 'e', v: 0x2a }, 'Number', 'the cell holds the error #N/A', null],
  [43890, 'Date', 'the number 43890 is not formatted as a date', new Date(43890)],
])('the cell %j fails a %s field that is used', async (cell, v, message, inKettle) => {
  const read = (tags?: Tags) =>
    reading(
      [
        ['id', 'v'],
        ['a', cell],
      ],
      { id: 'String', v },
      tags,
    );
  expect(await guarded('misread-values', `cell B2: field "v": ${message}`, [read()])).toEqual([
    ['a', inKettle],
  ]);
  expect(await quietRows([read(), pick('id')])).toEqual([['a']]);
  const ignoring = await new Sandbox().run(transformation([read({ error_ignored: true })]), {
    strict: true,
    tap: 'read',
  });
  expect(ignoring).toMatchObject({ errors: [], output: [{ id: 'a', v: null }] });
});

test('a header with the same names in another order is matched by name', async () => {
  const rows = [
    ['Name', 'note', 'id'],
    ['a', 'b', 'c'],
  ];
  expect(await mended('misfit-input', [reading(rows, TEXTS)])).toEqual({
    ours: [['c', 'a']],
    kettle: [['a', 'b']],
  });
  expect(await quietRows([reading(rows, { note2: 'String', name: 'String' })])).toEqual([
    ['a', 'b'],
  ]);
});

test('a title above the header fails, and so does a missing column', async () => {
  await guarded('misfit-input', 'stand in row 3', [
    reading([['Sales'], [], ['id', 'name']], TEXTS),
  ]);
  const short = reading(
    [
      ['id', 'city'],
      ['1', 'Rome'],
    ],
    { ...TEXTS, city: 'String' },
  );
  expect(await guarded('misfit-input', 'field "city"', [short])).toEqual([['1', 'Rome', null]]);
});

test('a workbook must have one of the listed sheets', async () => {
  const read = (...names: string[]) =>
    reading(
      [['id'], ['a']],
      { id: 'String' },
      { sheets: { sheet: names.map((name) => ({ name })) } },
    );
  expect(
    await guarded('missing-input', 'has no sheet "Dta", but only Data', [read('Dta')]),
  ).toEqual([]);
  expect(await quietRows([read('Dta', 'DATA')])).toEqual([['a']]);
});

const writer = (name: string, extention: string, tags: Tags = {}) =>
  step(name, 'TypeExitExcelWriterStep', {
    file: { name: '${DIR}/out', extention, sheetname: name, if_file_exists: 'reuse' },
    ...tags,
  });

test.each([
  [[], ['9007199254740993', '12345678901234567.89', 1 / 3]],
  [['cut-values'], [2 ** 53, 12345678901234568, 1 / 3]],
])('with %j allowed, long numbers are written as %j', async (allow, cells) => {
  const sandbox = new Sandbox();
  const big = { type: 'BigNumber', format: '#.#' };
  const numbers = grid('in', { a: 'Integer', b: big, c: big }, [
    ['9007199254740993', '12345678901234567.89', `0.${'3'.repeat(34)}`],
  ]);
  await sandbox.run(transformation([numbers, writer('Data', 'xlsx')]), { allow });
  expect(valuesOf(readBack(sandbox, 'out.xlsx').Sheets.Data)).toEqual([cells]);
});

test('a comment fails a cell in xls', async () => {
  const fields = { field: { name: 's', commentField: 's' } };
  await guarded('cut-values', 'cell A1 would lose its comment', [
    texts('a'),
    writer('Data', 'xls', { fields }),
  ]);
});

test('two steps that add to one workbook at once fail', async () => {
  const steps = [texts('a'), writer('one', 'xlsx'), writer('two', 'xlsx')];
  const sandbox = new Sandbox();
  expect(await errorOf(steps, undefined, sandbox)).toContain('those changes would be replaced');
  expect(sandbox.exists('out.xlsx')).toBe(false);
});

function table(kind: string, value: string): Buffer {
  const header = Buffer.alloc(97);
  header.writeUInt32LE(1, 4);
  header.writeUInt16LE(header.length, 8);
  header.writeUInt16LE(3, 10);
  ['C', kind].forEach((type, at) => {
    header.write(`F${at}`, 32 * (at + 1));
    header.write(type, 32 * (at + 1) + 11);
    header[32 * (at + 1) + 16] = 1;
  });
  header[96] = 0x0d;
  return Buffer.concat([header, Buffer.from(` a${value}`)]);
}

test.each([
  ['M', ['a', null]],
  ['Y', ['a']],
])('a dBase value of the type %s fails if it would be used', async (kind, row) => {
  const read = (value: string) =>
    step('read', 'XBaseInput', { file_dbf: new Sandbox().write('t.dbf', table(kind, value)) });
  expect(await guarded('misfit-input', 'record 1: field "F1"', [read('7')])).toEqual([row]);
  expect(await quietRows([read(' ')])).toEqual([row]);
  expect(await quietRows([read('7'), pick('F0')])).toEqual([['a']]);
});
