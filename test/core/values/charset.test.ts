import { expect, test } from '@jest/globals';
import { charset } from '../../../src/core/values/charset';

test.each([
  ['IBM00858', 'é€', '82d5'],
  ['Cp1252', 'é€', 'e980'],
  ['x-MacRoman', 'é€', '8edb'],
  ['IBM037', 'A\n', 'c115'],
  ['x-IBM737', 'Ω', '97'],
  ['x-mswin-936', '中', 'd6d0'],
  ['GBK', '中€', 'd6d0a2e3'],
  ['MS932', '日', '93fa'],
  ['UnicodeLittle', 'é', 'fffee900'],
  ['UTF-16', 'é', 'feff00e9'],
  ['UTF-32', 'é', '000000e9'],
  ['X-UTF-32LE-BOM', 'é', 'fffe0000e9000000'],
])('%s writes and reads as Java does', (name, text, hex) => {
  const { mark, encode, decode } = charset(name);
  const bytes = Buffer.concat([mark, encode(text)]);
  expect([bytes.toString('hex'), decode(bytes)]).toEqual([hex, text]);
});

test('a letter that a code page lacks is one question mark, and a byte without one U+FFFD', () => {
  const { encode, decode } = charset('windows-1252');
  expect([String(encode('中😀\ufffd')), decode(Buffer.of(0x81))]).toEqual(['???', '\ufffd']);
});

test('an encoding that we lack is refused by name', () => {
  expect(() => charset('ISO-2022-JP')).toThrow('the encoding ISO-2022-JP is not supported');
});
