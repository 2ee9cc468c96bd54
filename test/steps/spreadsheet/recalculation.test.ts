import { expect, test } from '@jest/globals';
import { Formula } from '../../../src/formats/spreadsheet/editor';
import { BEYOND_US, ErrorCell } from '../../../src/formats/spreadsheet/workbook';
import { calculateWorkbook } from '../../../src/languages/formula/workbook';
import { step, type Tags, texts, transformation } from '../../support/definitions';
import { guarded, quietRows } from '../../support/guards';
import { Sandbox } from '../../support/sandbox';
import { excelInput, readBack, workbook } from '../../support/workbooks';

/** The results of the formulas in column A, beside a sheet "My data" with 1, "a" and 3 in column A. */
async function resultsOf(formulas: string[]) {
  const cells = formulas.map((text) => [new Formula(text)]);
  const sheets = [
    { name: 'Main', cells },
    { name: 'My data', cells: [[1], ['a'], [3]] },
  ];
  const names = new Map([['AMOUNTS', "'My data'!$A$1:$A$3"]]);
  await calculateWorkbook({ sheets, names, is1904: false }, new AbortController().signal);
  return cells.flat();
}

test('formulas see other sheets, names and errors', async () => {
  expect(
    await resultsOf(["'My data'!A3*2", 'SUM(amounts)', '1/0', 'A3+1', 'IFERROR(A4,A1)']),
  ).toEqual([6, 4, new ErrorCell('#DIV/0!'), new ErrorCell('#DIV/0!'), 6]);
});

test.each([
  'NPV(0.1,1)',
  'A2',
  'SUM({1,2})',
  'SUM(Table1[amount])',
  '[1]Other!A1',
  '"1/2/2020"+1',
  'amounts*2',
  `COUNTIF('My data'!A:A,"<>a")`,
])('%s has no result, and neither has a formula that needs it', async (formula) => {
  expect(await resultsOf([formula, 'IFERROR(A1,0)', '7'])).toEqual([BEYOND_US, BEYOND_US, 7]);
});

test('a long chain of formulas may lead downwards', async () => {
  const chain = Array.from({ length: 10_000 }, (_, at) => `A${at + 2}+1`);
  expect((await resultsOf(chain))[0]).toBe(10_000);
});

async function written(
  formula: string,
  extention: string,
  file: Tags = {},
  sandbox = new Sandbox(),
) {
  const write = step('write', 'TypeExitExcelWriterStep', {
    forceFormulaRecalculation: true,
    file: { name: '${DIR}/out', extention, sheetname: 'Data', ...file },
    fields: { field: { name: 's', formula: true } },
  });
  await quietRows([texts(formula), write], { sandbox });
  return excelInput(sandbox.path(`out.${extention}`), { n: 'Number' }, { header: false });
}

test("a template's formulas get new results", async () => {
  const sandbox = new Sandbox({
    'out.xlsx': workbook('xlsx', { Sum: [['x', { t: 'n', v: 0, f: 'A1&Data!A1' }]] }),
  });
  await written('6*7', 'xlsx', { if_file_exists: 'reuse' }, sandbox);
  expect(readBack(sandbox, 'out.xlsx').Sheets.Sum.B1.v).toBe('x42');
});

test('a formula that we cannot calculate fails a later read, whatever is allowed', async () => {
  const read = { ...(await written('NPV(0.1,1)', 'xlsx')), error_ignored: true };
  const { errors } = await new Sandbox().run(transformation([read, step('use', 'RowsToResult')]), {
    allow: ['all'],
  });
  expect(errors[0]).toContain('cell A1 holds a formula that the Excel writer could not calculate');
});

test.each([
  ['xls', {}],
  ['xlsx', { stream_data: true }],
])('in %s with %j, where Kettle calculates nothing, a read fails', async (extension, file) => {
  expect(
    await guarded('misread-values', 'never calculated', [await written('6*7', extension, file)]),
  ).toEqual([[0]]);
});
