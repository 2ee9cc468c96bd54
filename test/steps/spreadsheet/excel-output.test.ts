import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import { grid, step, type Tags } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { rowsOf } from '../../support/steps';
import { readBack, report, valuesOf } from '../../support/workbooks';

const rows = grid('rows', { n: 'Number', d: { type: 'Date', format: 'yyyy-MM-dd' } }, [
  ['', '2020-02-29'],
  [2, '1890-01-02'],
  [3, ''],
]);

function write(sandbox: Sandbox, tags: Tags): Promise<unknown> {
  return rowsOf(
    [
      rows,
      step('write', 'ExcelOutput', {
        header: true,
        ...tags,
        file: { name: sandbox.path('out'), extention: 'xls', ...tags.file },
      }),
    ],
    undefined,
    sandbox,
  );
}

test('cells get their formats and colours, and blanks keep the rows in line', async () => {
  const sandbox = new Sandbox();
  const custom = {
    header_font_bold: true,
    header_font_name: 'times',
    header_font_color: 'red',
    header_background_color: 'yellow',
    header_row_height: 600,
  };
  await write(sandbox, {
    custom,
    file: { nullisblank: true },
    fields: { field: [{ name: 'n' }, { name: 'd', format: "yyyy-MM-dd'T'HH:mm:ss.SSS" }] },
  });
  const sheet = readBack(sandbox, 'out.xls').Sheets.Sheet1;
  expect([sheet.A2.v, sheet.A3.v, sheet.A3.z, sheet.B2.v, sheet.B2.z]).toEqual([
    undefined,
    2,
    '###,###.00',
    43890,
    'yyyy-MM-dd"T"HH:mm:ss.000',
  ]);
  expect(sheet.A1.s).toMatchObject({ patternType: 'solid', fgColor: { rgb: 'FFFF00' } });
  expect(sheet['!rows']?.[0].hpt).toBe(30);
});

test('appending writes no second header, and splitting one in each file', async () => {
  const sandbox = new Sandbox();
  for (let run = 0; run < 2; run++) {
    await write(sandbox, { append: true, file: { splitevery: 2 } });
  }
  expect(valuesOf(readBack(sandbox, 'out_1.xls').Sheets.Sheet1).map(([n]) => n)).toEqual([
    'n',
    3,
    3,
  ]);
});

test('a sheet that the template lacks is a copy of its first', async () => {
  const sandbox = new Sandbox();
  await write(sandbox, {
    template: { enabled: true, filename: sandbox.write('model.xls', report('xls')) },
  });
  const book = readBack(sandbox, 'out.xls');
  expect(book.SheetNames).toEqual(['Data', 'Sum up', 'Sheet1']);
  expect(valuesOf(book.Sheets.Sheet1).map(([first]) => first)).toEqual([
    'name',
    'old',
    'older',
    'Total',
    'note',
    'n',
    '',
    2,
    3,
  ]);
});

test('the header image is drawn, or the run fails', async () => {
  const png = Buffer.from(
    'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
    'base64',
  );
  const sandbox = new Sandbox({ 'logo.png': png, 'logo.gif': 'GIF89a' });
  await write(sandbox, { custom: { header_image: sandbox.path('logo.png') } });
  expect(fs.readFileSync(sandbox.path('out.xls')).includes(png)).toBe(true);
  expect(readBack(sandbox, 'out.xls').Sheets.Sheet1.A3.v).toBe(2);
  await expect(
    write(sandbox, { custom: { header_image: sandbox.path('logo.gif') } }),
  ).rejects.toThrow('no PNG file');
});
