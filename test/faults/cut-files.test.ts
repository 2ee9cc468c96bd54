import { beforeAll, expect, test } from '@jest/globals';
import fs from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { tarOf, zipOf } from '../support/archives';
import { step, type Tags, textInput, transformation } from '../support/definitions';
import { Sandbox } from '../support/sandbox';
import { csvOf, numbers, run } from './support';

const FIELDS = { n: 'Integer', word: 'String' };
const text = csvOf(5000);
const box = new Sandbox({
  'a.gz': gzipSync(text),
  'a.zip': await zipOf({ 'a.csv': text }),
  'a.tar': tarOf([['a.csv', text]]),
  'a.tgz': gzipSync(tarOf([['a.csv', text]])),
});

beforeAll(async () => {
  const book = (extention: string): Tags => ({ name: '${DIR}/a', extention, sheetname: 'a' });
  const writers = [
    step('cube', 'CubeOutput', { file: { name: '${DIR}/a.cube' } }),
    step('xlsx', 'TypeExitExcelWriterStep', { startingCell: 'A1', file: book('xlsx') }),
    step('xls', 'ExcelOutput', { file: book('xls') }),
  ];
  expect((await box.run(transformation([...numbers(5000), ...writers]))).errors).toEqual([]);
});

const compressed = (name: string, compression: string): Tags =>
  textInput('TextFileInput', name, FIELDS, { file: { compression } });
const excel = (name: string, spreadsheet_type: string): Tags =>
  step('read', 'ExcelInput', {
    file: { name },
    spreadsheet_type,
    fields: { field: { name: 'word', type: 'String' } },
  });
const cube = (name: string): Tags => step('read', 'CubeInput', { file: { name } });

const READERS: [kind: string, extension: string, reader: (name: string) => Tags][] = [
  ['gzip', 'gz', (name) => compressed(name, 'GZip')],
  ['gz:', 'gz', (name) => textInput('CsvInput', `gz:${name}!a.csv`, FIELDS)],
  ['zip', 'zip', (name) => compressed(name, 'Zip')],
  ['zip:', 'zip', (name) => textInput('CsvInput', `zip:${name}!/a.csv`, FIELDS)],
  ['tar:', 'tar', (name) => textInput('CsvInput', `tar:${name}!/a.csv`, FIELDS)],
  ['tgz:', 'tgz', (name) => textInput('CsvInput', `tgz:${name}!/a.csv`, FIELDS)],
  ['xlsx', 'xlsx', (name) => excel(name, 'SAX_POI')],
  ['xls', 'xls', (name) => excel(name, 'JXL')],
  ['cube', 'cube', cube],
];
const reading = (reader: Tags): string => transformation([reader, step('end', 'Dummy')]);

test.each(READERS)(
  'a cut %s file fails by name, wherever it is cut',
  async (_, extension, reader) => {
    const whole = fs.readFileSync(box.path(`a.${extension}`));
    const definition = reading(reader(box.write(`cut.${extension}`, whole)));
    expect((await box.run(definition)).errors).toEqual([]);
    // An xls file ends with padding.
    for (const length of [
      1,
      10,
      600,
      whole.length >> 2,
      whole.length - (extension === 'xls' ? 2000 : 3),
    ]) {
      box.write(`cut.${extension}`, whole.subarray(0, length));
      const { success, errors, steps } = await box.run(definition);
      if (success && extension === 'tar') {
        expect(steps[0].written).toBe(5000);
      } else {
        expect(`${length}: ${errors[0]}`).toContain(`cut.${extension}`);
      }
    }
    box.write(`cut.${extension}`, whole.subarray(0, whole.length >> 1));
    const { code, stderr } = await run(box, definition);
    expect(stderr).toMatch(new RegExp(`step "read": .*cut\\.${extension}`));
    expect([1, 3]).toContain(code);
  },
);

test('a cube file that claims a huge value is refused before it is read', async () => {
  const bytes = gunzipSync(fs.readFileSync(box.path('a.cube')));
  bytes.writeInt32BE(2 ** 31 - 1, bytes.indexOf('a word') - 4);
  const { errors } = await box.run(reading(cube(box.write('huge.cube', gzipSync(bytes)))));
  expect(errors[0]).toMatch(/huge.cube has a value that is too long .*PAN_MAX_LINE_BYTES/);
});
