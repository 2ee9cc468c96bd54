import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import office from 'officecrypto-tool';
import { SharedStrings } from '../../../src/formats/spreadsheet/xlsx/shared-strings';
import { step, type Tags, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { errorOf } from '../../support/steps';
import { excelInput, report, withParts, workbook } from '../../support/workbooks';

async function read(bytes: Buffer, fields: Tags, tags: Tags = {}, sandbox = new Sandbox()) {
  const result = await sandbox.run(
    transformation([excelInput(sandbox.write('in.xls', bytes), fields, tags)]),
    {
      tap: 'read',
    },
  );
  expect(result.errors).toEqual([]);
  return { rows: result.output.map(Object.values), log: result.log };
}

function failure(bytes: Buffer | string, tags: Tags = {}): Promise<string> {
  const sandbox = new Sandbox();
  return errorOf(
    [
      excelInput(sandbox.write('in.xls', bytes), { a: 'Integer' }, tags),
      step('user', 'RowsToResult'),
    ],
    undefined,
    sandbox,
  );
}

const day = (v: number) => ({ t: 'n', v, z: 'hh:mm' });

test.each(['xlsx', 'xls', 'ods', 'xlsb'] as const)(
  '%s is read by its content, whatever the name and the engine',
  async (kind) => {
    // In ods, the type of a value makes it a date, and not its format.
    const date = kind === 'ods' ? { t: 'd', v: new Date('2020-02-29T18:00:00Z') } : day(43890.75);
    const bytes = workbook(kind, {
      Data: [
        ['s', 'n', 'd', 'b'],
        ['Zoë <&>', 2.5, date, true],
      ],
    });
    const { rows } = await read(
      bytes,
      { s: 'String', n: 'Number', d: 'String', b: 'Boolean' },
      { spreadsheet_type: 'JXL' },
    );
    expect(rows).toEqual([['Zoë <&>', 2.5, '2020/02/29 18:00:00.000', true]]);
  },
);

test.each(['xlsx', 'xls'] as const)(
  '%s dates may count from 1904, and are wall-clock times',
  async (kind) => {
    const sandbox = new Sandbox();
    Object.assign(sandbox.properties, { 'user.timezone': 'America/New_York' });
    const { rows } = await read(
      workbook(kind, { Data: [['d'], [day(42428.5)]] }, true),
      { d: 'Date' },
      {},
      sandbox,
    );
    expect(rows).toEqual([[new Date('2020-02-29T17:00:00Z')]]);
  },
);

test('xlsx may have prefixes, no places, rich text, ISO dates, errors, bare formulas', async () => {
  const sheet = `<x:worksheet xmlns:x="http://schemas.openxmlformats.org/spreadsheetml/2006/main">
    <x:sheetData><x:row/>
    <x:row><x:c t="inlineStr"><x:is><x:r><x:t>a_x000D_</x:t></x:r>
    <x:r><x:t xml:space="preserve"> b</x:t></x:r>
    <x:rPh><x:t>no</x:t></x:rPh></x:is></x:c>
    <x:c t="d"><x:v>2021-03-04T05:06:07</x:v></x:c><x:c t="e"><x:v>#N/A</x:v></x:c>
    <x:c><x:f>1+1</x:f></x:c></x:row></x:sheetData></x:worksheet>`;
  const bytes = withParts(workbook('xlsx', { Data: [] }), { 'xl/worksheets/sheet1.xml': sheet });
  const fields = { a: 'String', b: 'String' };
  expect((await read(bytes, fields)).rows).toEqual([['a\r b', '2021/03/04 05:06:07.000']]);
  expect(
    await failure(bytes, {
      fields: { field: [...'abc'].map((name) => ({ name, type: 'String' })) },
    }),
  ).toContain('cell C2: field "c": the cell holds the error #N/A');
});

test.each([
  ['a;b\n1;2\n', 'it is a text file such as CSV'],
  ['\ufeff<html><body><table>', 'it is an HTML page'],
  ['', 'it is empty'],
  [report('xlsx').subarray(0, 3000), 'is not a whole zip file'],
  [report('xls').subarray(0, 3000), 'cut short'],
  [workbook('xlsx', { Data: [['a'], ['x']] }), 'sheet "Data", cell A2: field "a": "x"'],
])('a bad file fails with its name and the cause (%#)', async (bytes, cause) => {
  const error = await failure(bytes);
  expect(error).toContain('in.xls');
  expect(error).toContain(cause);
});

test('a password opens an encrypted workbook', async () => {
  const bytes = office.encrypt(
    workbook('xlsx', {
      Data: [
        ['a', 'd'],
        [7, day(43890)],
      ],
    }),
    { password: 'sesame', type: 'standard' },
  );
  expect((await read(bytes, { a: 'Integer', d: 'Date' }, { password: 'sesame' })).rows).toEqual([
    [7, new Date('2020-02-29Z')],
  ]);
  expect(await failure(bytes)).toContain('is encrypted, and the step has no password');
});

test('-replay reads only the rows in the line files of an earlier run', async () => {
  const sandbox = new Sandbox();
  const tags = {
    error_ignored: true,
    error_line_skipped: true,
    line_number_files_destination_directory: sandbox.path('lines'),
    line_number_files_extension: 'line',
  };
  expect(
    (
      await read(
        workbook('xlsx', { Data: [['a'], [1], ['two'], [3]] }),
        { a: 'Number' },
        tags,
        sandbox,
      )
    ).rows,
  ).toEqual([[1], [3]]);
  const [name] = fs.readdirSync(sandbox.path('lines'));
  expect(sandbox.read(`lines/${name}`)).toBe('3\n');
  sandbox.write('in.xls', workbook('xlsx', { Data: [['a'], [1], [2], [3]] }));
  const replay = name.replace(
    /^in\.xls_Data\.(..)(..)(....)-(..)(..)(..)\.line$/,
    '$3/$2/$1 $4:$5:$6',
  );
  const { stdout } = await sandbox.pan(
    '-file=test.ktr',
    `-replay=${replay}`,
    '-Duser.timezone=UTC',
  );
  expect(stdout).toContain('I=1,');
});

test('shared texts that do not fit in memory come back from disk', () => {
  const strings = new SharedStrings();
  const textAt = (at: number) => `${at} é`.padEnd(at % 7 ? 1000 : 5000, '€');
  for (let at = 0; at < 12_000; at++) {
    strings.add(textAt(at));
  }
  for (const at of [11_999, 0, 9000, 9001, 9002, 8000]) {
    expect(strings.at(at)).toBe(textAt(at));
  }
  expect(() => strings.at(12_000)).toThrow('lacks its text');
  strings.close();
});

test('ods may have repeats, merged cells, comments, paragraphs and row groups', async () => {
  const content = `<o:document-content><o:body><o:spreadsheet><t:table t:name="Data">
    <t:table-header-rows><t:table-row t:number-rows-repeated="2">
      <t:table-cell o:value-type="float" o:value="1.5" t:number-columns-repeated="2"><x:p>1,50</x:p></t:table-cell>
    </t:table-row></t:table-header-rows>
    <t:table-row t:number-rows-repeated="5"><t:table-cell t:number-columns-repeated="1024"/></t:table-row>
    <t:table-row><t:covered-table-cell/><t:table-cell o:value-type="string">
      <o:annotation><x:p>no</x:p></o:annotation>
      <x:p>a<x:s x:c="2"/><x:span>b</x:span><x:tab/></x:p><x:p>c</x:p></t:table-cell>
    </t:table-row></t:table></o:spreadsheet></o:body></o:document-content>`;
  const bytes = withParts(workbook('ods', { Data: [] }), { 'content.xml': content });
  const { rows } = await read(
    bytes,
    { a: 'Number', b: 'String' },
    { header: false, sheetrownumfield: 'row' },
  );
  expect(rows).toEqual([
    [1.5, '1.5', 1],
    [1.5, '1.5', 2],
    [null, 'a  b\t\nc', 8],
  ]);
});

test('a field that repeats keeps an empty text in the first row', async () => {
  const bytes = workbook('xls', { Data: [['s'], ['  '], ['a'], ['  ']] });
  const { rows } = await read(bytes, { s: { type: 'String', trim_type: 'both', repeat: true } });
  expect(rows).toEqual([[''], ['a'], ['a']]);
});
