import { expect, test } from '@jest/globals';
import { parseCommandLine } from '../../src/cli/parse-command-line';
import { jsonFormat } from '../../src/core/log/json-lines';
import { Logger } from '../../src/core/log/logger';
import { pan } from '../../src/pan';

const parse = (words: string) => parseCommandLine(pan, words.split(' '));

test.each([
  ['-threads=0', 8, /'-threads=N'.*'0'.*from 1 up/],
  ['-rows=many', 2, /'-rows=N'.*'many'/],
  ['-timeout soon', 8, /90s, 15m or 2h/],
  ['-listen:0.0.0.0', 8, /HOST or HOST:PORT/],
  ['-graph=a.png', 8, /\.svg/],
  ['-logformat=xml', 8, /text, json/],
  ['-file=a -norep -file', 8, /'-file=FILE' argument missing/],
  ['-check -variables', 8, /'-check.*cannot be used with.*'-variables'/],
])('refuses %s', (words, exitCode, message) => {
  expect(() => parse(words)).toThrow(message);
  expect(() => parse(words)).toThrow(expect.objectContaining({ exitCode }));
});

test('does not repeat a value without a name, which may be a password', () => {
  expect(() => parse('-param:hunter2')).toThrow(/^-param needs NAME=VALUE$/);
});

test('reads values, of which the last counts', () => {
  const line = parse(
    '-threads 2 --threads=3 -timeout:1.5m -listen=[::1]:70 -rows= -logformat=JSON',
  );
  expect(line.parsed('threads')).toBe(3);
  expect(line.parsed('timeout')).toEqual({ millis: 90_000, text: '1.5m' });
  expect(line.parsed('listen')).toEqual({ host: '::1', port: 70 });
  expect(line.parsed('rows')).toBeUndefined();
  expect(line.value('logformat')).toBe('json');
});

test("is as lenient as Kettle with Kettle's options", () => {
  const line = parse('/level:Loud -listdir -listtrans -maxloglines=x -file --odd -unknown=1');
  expect([line.value('level'), line.value('file')]).toEqual(['Loud', '--odd']);
  expect(line.positionals).toEqual(['-unknown=1']);
});

test('a command that is switched off is in conflict with none', () => {
  expect(parse('-sql -impact -sql=N').isOn('impact')).toBe(true);
});

test('the JSON log gives each channel its own subject, once', () => {
  const lines: string[] = [];
  const log = new Logger('Pan', 'Basic');
  log.listen(jsonFormat((line) => lines.push(line)));
  log.child('load').child('read.0').warn('100%s');
  log.basic('done');
  const time = expect.stringMatching(/^\d{4}-.*Z$/);
  expect(lines.map((line) => JSON.parse(line))).toEqual([
    { level: 'warn', time, kettleLevel: 'Minimal', subject: 'read.0', message: '100%s' },
    { level: 'info', time, kettleLevel: 'Basic', subject: 'Pan', message: 'done' },
  ]);
  expect(lines[0].match(/"subject"/g)).toHaveLength(1);
});
