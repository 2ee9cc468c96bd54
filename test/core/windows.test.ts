/** What is computed for Windows. Nothing here runs there. */
import { expect, test } from '@jest/globals';
import { win32 } from 'node:path';
import { systemName } from '../../src/core/files/resolve';
import {
  batchContent,
  cmdCommand,
  isBatchFile,
  killTreeCommand,
} from '../../src/core/process/windows';
import { charset } from '../../src/core/values/charset';

test.each([
  ['file://///srv/etl/a%20b.csv', '\\\\srv\\etl\\a b.csv'],
  ['file:////srv/etl/a', '\\\\srv\\etl\\a'],
  ['file://srv/etl/a', '\\\\srv\\etl\\a'],
  ['//srv/etl/a%20b', '\\\\srv\\etl\\a%20b'],
  ['///srv/etl/a', '\\\\srv\\etl\\a'],
  ['file:///C:/etl/a', 'C:\\etl\\a'],
  ['file:/C:/etl/a', 'C:\\etl\\a'],
  ['/C:/etl/a', 'C:\\etl\\a'],
  ['/etl/a', 'D:\\etl\\a'],
  ['etl/a', 'D:\\work\\etl\\a'],
])('the file %s is %s', (name, path) => {
  expect(win32.resolve('D:\\work', systemName(name, 'win32'))).toBe(path);
});

const lineFor = (...args: string[]) => cmdCommand(['C:\\a (1)\\x.bat', ...args]).at(-1);

test.each([
  ['user@host', 'user@host'],
  ['*.csv', '*.csv'],
  ['50%', '50%'],
  ['a b', '"a b"'],
  ['a=b', '"a=b"'],
  ['', '""'],
  ['R&D', '"R&D"'],
  ['a>b', '"a>b"'],
  ['"R & D"', '"R & D"'],
  ['/file:"a b"', '/file:"a b"'],
])('a batch file gets the argument %s as %s', (given, passed) => {
  expect(lineFor(given)).toBe(`""C:\\a (1)\\x.bat" ${passed}"`);
});

test.each([[['5" disk']], [['"a"&"b"']], [['%PATH%']], [['%PA', 'TH%']], [['a\nb']]])(
  'the arguments %j are refused',
  (args) => {
    expect(() => lineFor(...args)).toThrow('cmd.exe would interpret the argument');
  },
);

test('batch files are known by their ending', () => {
  expect(['a.BAT', 'a.cmd', 'a.exe', 'bat'].filter(isBatchFile)).toEqual(['a.BAT', 'a.cmd']);
});

test('an inline script has CRLF, and names its code page if that matters', () => {
  const bytes = (script: string, name: string) =>
    batchContent(script, charset(name)).toString('latin1');
  expect(bytes('a\nb\r\n', 'UTF-8')).toBe('a\r\nb\r\n');
  expect(bytes('é', 'UTF-8')).toBe('@chcp 65001 >nul\r\n\xc3\xa9');
  expect(bytes('é', 'Cp1252')).toBe('@chcp 1252 >nul\r\n\xe9');
  expect(bytes('é', 'Cp850')).toBe('@chcp 850 >nul\r\n\x82');
  expect(() => bytes('Ж', 'Cp1252')).toThrow('has no "Ж"');
});

test("a program is ended with its children, by the system's own taskkill", () => {
  expect(killTreeCommand(7).join(' ')).toMatch(/^\w:\\.*\\System32\\taskkill.exe \/pid 7 \/t \/f$/);
});
