import { describe, expect, test } from '@jest/globals';
import fs from 'node:fs';
import { grid, step, type Tags, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { errorOf } from '../../support/steps';
import { partsOf, readBack, report, valuesOf, withParts, workbook } from '../../support/workbooks';

const sales = grid('rows', { name: 'String', amount: 'Number' }, [
  ['a', 10],
  ['b', 20],
]);

function writer(sandbox: Sandbox, extention: string, tags: Tags = {}): Tags {
  const file = {
    name: sandbox.path('out'),
    extention,
    sheetname: 'Data',
    if_file_exists: 'reuse',
    if_sheet_exists: 'reuse',
    ...tags.file,
  };
  return step('write', 'TypeExitExcelWriterStep', { ...tags, file });
}

async function write(extension: string, existing: Buffer | undefined, tags: Tags, rows = sales) {
  const sandbox = new Sandbox();
  const name = `out.${extension}`;
  if (existing) {
    sandbox.write(name, existing);
  }
  const { errors, log } = await sandbox.run(
    transformation([rows, writer(sandbox, extension, tags)]),
  );
  expect(errors).toEqual([]);
  const book = readBack(sandbox, name);
  return { book, sheet: book.Sheets.Data, log, bytes: fs.readFileSync(sandbox.path(name)) };
}

describe.each(['xlsx', 'xls'])('%s', (extension) => {
  test('texts stay texts, and long ones stay whole', async () => {
    const texts = ['=1+1', '007', '_x0041_ <&>', 'é'.repeat(9000), '€'.repeat(9001)];
    const { sheet } = await write(
      extension,
      undefined,
      {},
      grid(
        'rows',
        { s: 'String' },
        texts.map((text) => [text]),
      ),
    );
    expect(valuesOf(sheet).flat()).toEqual(texts);
    expect(sheet.A1.f).toBeUndefined();
  });

  test('rows are appended after empty lines, without a second header', async () => {
    const existing = workbook(extension as 'xls', {
      Data: [
        ['name', 'amount'],
        ['old', 1],
      ],
      Other: [['kept']],
    });
    const { book, sheet } = await write(extension, existing, {
      header: true,
      appendLines: true,
      appendOmitHeader: true,
      appendEmpty: 1,
    });
    expect(valuesOf(sheet)).toEqual([['name', 'amount'], ['old', 1], [], ['a', 10], ['b', 20]]);
    expect(valuesOf(book.Sheets.Other)).toEqual([['kept']]);
  });

  test('pushing rows down moves formulas, names, merged cells and comments with them', async () => {
    const fields = { field: [{ name: 'name' }, { name: 'amount', styleCell: "'Sum up'!A2" }] };
    const { book, sheet } = await write(extension, report(extension), {
      startingCell: 'A3',
      rowWritingMethod: 'push',
      fields,
    });
    expect(
      valuesOf(sheet)
        .slice(0, 7)
        .map(([name]) => name),
    ).toEqual(['name', 'old', 'a', 'b', 'older', 'Total', 'note']);
    expect([sheet.B6.f, book.Sheets['Sum up'].A1.f, book.Workbook?.Names?.[0].Ref]).toEqual([
      'SUM(B2:B5)',
      'Data!B6*2+B4',
      'Data!$B$6',
    ]);
    expect(sheet['!merges']).toEqual([{ s: { r: 6, c: 0 }, e: { r: 6, c: 1 } }]);
    expect([sheet.B3.z, sheet.A6.c[0].t]).toEqual(['0.000', 'checked']);
  });

  test('a template sheet is copied and hidden', async () => {
    const template = { sheet_enabled: true, sheetname: 'Data', hidden: true };
    const { book } = await write(extension, report(extension), {
      template,
      startingCell: 'A2',
      makeSheetActive: true,
      file: { sheetname: 'May' },
    });
    expect(book.Workbook?.Sheets?.map(({ name, Hidden }) => [name, Hidden])).toEqual([
      ['Data', 1],
      ['Sum up', 0],
      ['May', 0],
    ]);
    expect([
      book.Sheets.May.B2.v,
      book.Sheets.May.B2.z,
      book.Sheets.May.B4.f,
      book.Sheets.Data.B2.v,
    ]).toEqual([10, '0.000', 'SUM(B2:B3)', 1]);
  });

  test('a replaced sheet keeps its place', async () => {
    const { book, sheet } = await write(extension, report(extension), {
      file: { if_sheet_exists: 'new' },
    });
    expect(book.SheetNames).toEqual(['Data', 'Sum up']);
    expect(valuesOf(sheet)).toEqual([
      ['a', 10],
      ['b', 20],
    ]);
  });

  test('formulas, hyperlinks, widths and protection', async () => {
    const formulas = [
      'IF(B1>=2,"x"&"y",-SUM($B$1:B2)*2^3)',
      'ROUND(Data!B2/3,1)+VLOOKUP(10,B1:B2,1,FALSE)',
    ];
    const rows = grid('rows', { f: 'String', n: 'Number', to: 'String' }, [
      [`=${formulas[0]}`, 10, 'https://example.org/?a=1&b=2'],
      [formulas[1], 20, "'Data'!A1"],
    ]);
    const fields = {
      field: [
        { name: 'f', formula: true },
        { name: 'n', hyperlinkField: 'to', format: '0.0' },
      ],
    };
    const file = { autosizecolums: true, protect_sheet: true, password: 'secret' };
    const { sheet, bytes } = await write(extension, undefined, { fields, file }, rows);
    expect([sheet.A1.f, sheet.A2.f]).toEqual(formulas);
    expect([sheet.B1.l.Target.replace('&amp;', '&'), sheet.B2.l.Target]).toEqual([
      'https://example.org/?a=1&b=2',
      "#'Data'!A1",
    ]);
    expect(sheet['!cols']).toHaveLength(2);
    if (extension === 'xlsx') {
      expect(partsOf(bytes)['xl/worksheets/sheet1.xml']).toContain(
        '<sheetProtection password="DAA7"',
      );
    } else {
      expect(bytes.includes(Buffer.from('13000200a7da', 'hex'))).toBe(true);
    }
  });

  test('a failed run leaves the file as it was', async () => {
    const sandbox = new Sandbox();
    sandbox.write(`out.${extension}`, report(extension));
    const rows = grid('rows', { s: 'String' }, [['fine'], ['x'.repeat(40_000)]]);
    expect(await errorOf([rows, writer(sandbox, extension)], undefined, sandbox)).toContain(
      'row 2: field "s": the text has 40,000 characters',
    );
    expect(fs.readFileSync(sandbox.path(`out.${extension}`)).equals(report(extension))).toBe(true);
  });
});

test('an xlsx template keeps its other parts, and gets new comments beside its own', async () => {
  const fields = { field: [{ name: 'name' }, { name: 'amount', commentField: 'name' }] };
  const { sheet, bytes } = await write('xlsx', report('xlsx'), {
    startingCell: 'A3',
    fields,
    extend_data_validation: true,
  });
  const before = partsOf(report('xlsx'));
  const after = partsOf(bytes);
  for (const part of ['charts/chart1', 'drawings/drawing1', 'tables/table1', 'worksheets/sheet2']) {
    expect(after[`xl/${part}.xml`]).toBe(before[`xl/${part}.xml`]);
  }
  expect([sheet.A4.c[0].t, sheet.B3.c[0].t, sheet.B3.c[0].a]).toEqual([
    'checked',
    'a',
    'Kettle PDI',
  ]);
  expect(after['xl/worksheets/sheet1.xml']).toMatch(
    /<col min="1" max="4" width="25[^]*<dataValidation [^>]*sqref="B2:B4"/,
  );
});

test('a formula that cells share outlives the first of them', async () => {
  const cell = (row: number, text: string) =>
    `<x:row><x:c r="A${row}"><x:f t="shared" si="0">${text}</x:f><x:v>9</x:v></x:c></x:row>`;
  const xml =
    '<x:worksheet xmlns:x="http://schemas.openxmlformats.org/spreadsheetml/2006/main">' +
    `<x:sheetData>${cell(1, 'C1+$D$1&amp;"A1"')}${cell(2, '')}${cell(3, '')}</x:sheetData>` +
    '</x:worksheet>';
  const existing = withParts(workbook('xlsx', { Data: [] }), { 'xl/worksheets/sheet1.xml': xml });
  const { bytes } = await write('xlsx', existing, { forceFormulaRecalculation: true });
  expect(partsOf(bytes)['xl/worksheets/sheet1.xml']).toContain(
    '<c r="A3" t="str"><f>C3+$D$1&amp;&quot;A1&quot;</f><v>0A1</v></c>',
  );
});

test.each([
  ['xls', { startingCell: 'A65536' }, 'an xls sheet holds 65,536 rows at most'],
  [
    'xls',
    { fields: { field: { name: 'name', formula: true } } },
    'the formula "a" cannot be written to xls',
  ],
  ['xlsx', { startingCell: '3B' }, '"3B" is no cell reference'],
  ['xlsx', { file: { sheetname: 'a/b' } }, '"a/b" cannot name a sheet'],
  ['xlsx', { template: { enabled: true, filename: 'model.xls' } }, 'must have the same extension'],
])('%s with %j fails and writes nothing', async (extension, tags, message) => {
  const sandbox = new Sandbox();
  expect(await errorOf([sales, writer(sandbox, extension, tags)], undefined, sandbox)).toContain(
    message,
  );
  expect(sandbox.exists(`out.${extension}`)).toBe(false);
});

const copying = {
  template: { sheet_enabled: true, sheetname: 'Data' },
  startingCell: 'A2',
  file: { sheetname: 'May' },
};

test('a copied xlsx sheet has tables of its own, which its formulas use', async () => {
  const parts = partsOf(report('xlsx'));
  const [, name] = /displayName="(\w+)"/.exec(parts['xl/tables/table1.xml']) ?? [];
  const formula = (table: string) => `SUM(${table}[x])&amp;"${name}"`;
  const template = withParts(report('xlsx'), {
    'xl/worksheets/sheet2.xml': parts['xl/worksheets/sheet2.xml'].replace(
      /(?<=<f>)[^<]*/,
      formula(name),
    ),
  });
  const { book, bytes, log } = await write('xlsx', template, {
    ...copying,
    template: { sheet_enabled: true, sheetname: 'Sum up' },
    startingCell: 'H9',
  });
  expect(partsOf(bytes)['xl/tables/table2.xml']).toMatch(
    new RegExp(` id="2".* displayName="${name}_2"`),
  );
  expect([book.Sheets['Sum up'].A1.f, book.Sheets.May.A1.f]).toEqual(
    [name, `${name}_2`].map((table) => formula(table).replace('&amp;', '&')),
  );
  expect(log).not.toMatch(/warn/i);
});

test('a copied xls sheet has its drawings, with numbers of their own', async () => {
  const { book, bytes } = await write('xls', report('xls'), copying);
  expect(book.Sheets.May.A4.c[0].t).toBe('checked');
  // Each shape's number follows its header.
  const shapes = [...bytes.toString('latin1').matchAll(/\x0a\xf0\x08\0\0\0(.{4})/gs)].map(
    ([, id]) => id,
  );
  expect([shapes.length, new Set(shapes).size]).toEqual([4, 4]);
});
