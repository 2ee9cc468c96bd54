import { describe, expect, test } from '@jest/globals';
import { gzipSync } from 'node:zlib';
import { grid, step, textInput, textOutput, transformation } from '../support/definitions';
import { Sandbox } from '../support/sandbox';

const fields = {
  name: 'String',
  price: { type: 'Number', format: '#,##0.00' },
  day: { type: 'Date', format: 'yyyy-MM-dd' },
};
const tidy = 'name,price,day\nZoë,1.50,2024-02-29\n"a, b",2.00,2024-03-01\n';
const rows = [
  { name: 'Zoë', price: 1.5, day: new Date('2024-02-29') },
  { name: 'a, b', price: 2, day: new Date('2024-03-01') },
];
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

describe.each(['CsvInput', 'TextFileInput'] as const)('%s', (type) => {
  const read = (content: string | Buffer, strict = false) =>
    new Sandbox({ 'a.csv': content }).run(
      transformation([textInput(type, '${DIR}/a.csv', fields)]),
      {
        tap: 'read',
        strict,
      },
    );

  test.each([
    ['a byte-order mark', `\ufeff${tidy}`],
    ['UTF-16LE with its mark', utf16(`\ufeff${tidy.replaceAll('\n', '\r\n')}`)],
    ['UTF-16BE with its mark', utf16(`\ufeff${tidy}`).swap16()],
    ['CR LF', tidy.replaceAll('\n', '\r\n')],
    ['CR', tidy.replaceAll('\n', '\r')],
    ['no last line end', tidy.trimEnd()],
    ['empty lines at the end', `${tidy}\r\n\n\n`],
    ["DOS's end-of-file mark", `${tidy}\x1a`],
    [
      "Excel's sep= line",
      'sep=;\r\nname;price;day\r\nZoë;1.50;2024-02-29\r\na, b;2.00;2024-03-01\r\n',
    ],
    [
      'every cell enclosed',
      '"name","price","day"\n"Zoë","1.50","2024-02-29"\n"a, b","2.00","2024-03-01"\n',
    ],
    ['lines of only separators at the end', `${tidy},,\n , ,\n\n,,\n`],
    ['a line of only spaces', tidy.replace('\n"a', '\n  \n"a')],
    [
      'its columns in another order',
      'day,name,price\n2024-02-29,Zoë,1.50\n2024-03-01,"a, b",2.00\n',
    ],
    ['empty columns at the right', tidy.replaceAll('\n', ',,\n')],
  ])('reads a file with %s', async (_, content) => {
    expect(await read(content, true)).toMatchObject({ errors: [], output: rows });
  });

  test.each([
    ['Windows-1252', Buffer.from(tidy, 'latin1'), 'line 2: field "name": "Zo\ufffd" has bytes'],
    ['UTF-16 without a mark', utf16(tidy), 'set the encoding to UTF-16LE'],
    ['semicolons', 'name;price;day\nZoë;1.50;2024-02-29\n', 'is separated by ";"'],
    ['tabs', 'name\tprice\tday\nZoë\t1.50\t2024-02-29\n', 'is separated by "\\t"'],
    ['a title', `Prices,,\n${tidy}`, 'is that a title above the header?'],
    ['a decimal comma', tidy.replace('1.50', '"1,50"'), 'set the decimal symbol'],
    ['a day that does not exist', tidy.replace('02-29', '02-30'), '2024-02-30'],
    [
      'an enclosure that is never closed',
      tidy.replace('b"', 'b'),
      'line 3: an enclosure is opened and never closed',
    ],
    [
      'a separator too many',
      'name,price,day\nZoë,1.50,2024-02-29,x\n',
      'line 2: it has more cells',
    ],
    [
      'a first group that is too long',
      tidy.replace('1.50', '"1234,567"'),
      'set the decimal symbol',
    ],
    ['gzip content', gzipSync(tidy), 'is compressed'],
  ])('says what is wrong with %s, and fails', async (_, content, message) => {
    expect(await read(content)).toMatchObject({
      success: false,
      errors: [expect.stringContaining(message)],
    });
  });
});

test.each([
  ['a byte-order mark and CR LF', (text: string) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ['UTF-16', (text: string) => utf16(`\ufeff${text}`)],
  ['Windows-1252', (text: string) => Buffer.from(text.replace('UTF-8', 'windows-1252'), 'latin1')],
  ['empty lines before and after', (text: string) => `\ufeff\n${text}\n\n`],
])(
  'runs a transformation and reads kettle.properties that were saved again with %s',
  async (what, save) => {
    const definition = transformation([
      grid('in', { text: 'String' }, [['Zoë']]),
      textOutput('out', '${NAME}', { header: false, encoding: 'UTF-8' }),
    ]);
    const box = new Sandbox({
      'a.ktr': save(`<?xml version="1.0" encoding="UTF-8"?>\n${definition}`),
      '.kettle/kettle.properties': save('NAME=größe\n'),
    });
    const charset = what === 'Windows-1252' ? ['-charset=windows-1252'] : [];
    expect((await box.pan('-file=a.ktr', ...charset)).stderr).toBe('');
    expect(box.read('größe')).toBe('Zoë\n');
  },
);

test('refuses a transformation that is not in the encoding that it declares', async () => {
  const box = new Sandbox({
    'a.ktr': Buffer.from(transformation([step('Zoë', 'Dummy')]), 'latin1'),
  });
  expect(await box.pan('-file=a.ktr')).toMatchObject({
    code: 7,
    stderr: expect.stringMatching(/line \d+: the file is not UTF-8/),
  });
});

test.each([
  [Buffer.from('DATA=größe', 'latin1'), 'DATA in kettle.properties has bytes that are not UTF-8'],
  ['DATA=C:\\data', 'DATA in kettle.properties loses its backslashes'],
])('a flawed setting fails the run that uses it, and no other: %s', async (line, message) => {
  const box = new Sandbox({
    'idle.ktr': transformation([step('a', 'Dummy')]),
    'uses.ktr': transformation([
      grid('in', { n: 'Integer' }, [[1]]),
      textOutput('out', '${BELOW}'),
    ]),
    '.kettle/kettle.properties': Buffer.concat([
      Buffer.from(line),
      Buffer.from('\nBELOW=${DATA}.txt'),
    ]),
  });
  expect(await box.pan('-file=idle.ktr', '-strict')).toMatchObject({ code: 0, stderr: '' });
  expect(await box.pan('-file=uses.ktr')).toMatchObject({
    code: 3,
    stderr: expect.stringContaining(message),
  });
});

test('UTF-8 that is read in a one-byte encoding fails where its letters are used', async () => {
  const read = (names: Record<string, string>) =>
    new Sandbox({ 'a.csv': 'id,name\n1,Zoë\n' }).run(
      transformation([textInput('CsvInput', '${DIR}/a.csv', names, { encoding: 'windows-1252' })]),
      { tap: 'read' },
    );
  expect((await read({ id: 'Integer' })).output).toEqual([{ id: 1 }]);
  expect((await read({ id: 'Integer', name: 'String' })).errors[0]).toContain('is saved in UTF-8');
});

test('CSV file input names a field that the header lacks', async () => {
  const { log } = await new Sandbox({ 'a.csv': 'price,day\n1,2024-03-01\n' }).run(
    transformation([textInput('CsvInput', '${DIR}/a.csv', fields)]),
  );
  expect(log).toContain('a.csv line 1: the header has no column for "name"');
});

test('gzip CSV input takes columns by position, unless the header has all their names', async () => {
  const read = {
    ...textInput('CsvInput', '${DIR}/a.gz', { a: 'String', b: 'String' }),
    type: 'ParallelGzipCsvInput',
  };
  const rowsOf = async (content: string) =>
    (await new Sandbox({ 'a.gz': gzipSync(content) }).run(transformation([read]), { tap: 'read' }))
      .output;
  expect(await rowsOf('b,c\n1,2\n')).toEqual([{ a: '1', b: '2' }]);
  expect(await rowsOf('b,a\n1,2\n')).toEqual([{ a: '2', b: '1' }]);
});

test('-replay reads only the lines that failed', async () => {
  const handling = {
    error_ignored: true,
    error_line_skipped: true,
    line_number_files_destination_directory: 'lines',
    line_number_files_extension: 'line',
  };
  const steps = [
    textInput('TextFileInput', 'a.csv', { n: 'Integer' }, handling),
    textOutput('out', 'out', { header: false }),
  ];
  const box = new Sandbox({ 'a.csv': 'n\n1\ntwo\n3\nfour\n', 'a.ktr': transformation(steps) });
  const started = /Start=([\d/]+ [\d:]+)/.exec((await box.pan('-file=a.ktr')).stdout)![1];
  expect(box.read('out')).toBe('1\n3\n');
  box.write('a.csv', 'n\n1\n2\n3\n4\n');
  await box.pan('-file=a.ktr', `-replay=${started}`);
  expect(box.read('out')).toBe('2\n4\n');
});

test('with lenient enclosures, Text file input ends each record with its line', async () => {
  const lenient = { KETTLE_COMPATIBILITY_TEXT_FILE_INPUT_USE_LENIENT_ENCLOSURE_HANDLING: 'Y' };
  const sandbox = new Sandbox({ 'a.csv': 'a,b\n1,"open\n2,shut"\n3,"x,y"\n4,"end' }, lenient);
  const reader = textInput('TextFileInput', '${DIR}/a.csv', { a: 'String', b: 'String' });
  const { output } = await sandbox.run(transformation([reader]), { tap: 'read' });
  expect(output.map(({ b }) => b)).toEqual(['open', 'shut"', 'x,y', 'end']);
});

test('in Text file input, a positive filter without a text keeps no line', async () => {
  const filters = { filter: { filter_string: '', filter_is_positive: true } };
  const reader = textInput('TextFileInput', '${DIR}/a.csv', { a: 'String' }, { filters });
  const sandbox = new Sandbox({ 'a.csv': 'a\n1\n2\n' });
  const { success, output } = await sandbox.run(transformation([reader]), { tap: 'read' });
  expect([success, output]).toEqual([true, []]);
});
