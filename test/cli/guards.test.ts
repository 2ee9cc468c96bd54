import { expect, test } from '@jest/globals';
import {
  entry,
  grid,
  job,
  script,
  step,
  texts,
  textInput,
  textOutput,
  transformation,
} from '../support/definitions';
import { Sandbox } from '../support/sandbox';

const commaBox = () =>
  new Sandbox({
    'in.csv': 'n\n"12,5"\n',
    'a.ktr': transformation([
      textInput('CsvInput', '${DIR}/in.csv', { n: { type: 'Number', format: '#,##0.0' } }),
      textOutput('write', '${DIR}/out.txt'),
    ]),
  });

test('-allow=all gives the result of Kettle, a table, and a line that keeps it so', async () => {
  const box = commaBox();
  expect((await box.pan('-file=a.ktr')).code).toBe(1);
  const { code, stderr } = await box.pan('-file=a.ktr', '-allow=all', '-summary=s.json');
  expect([code, box.read('out.txt')]).toEqual([0, 'n\n125.0\n']);
  expect(stderr).toMatch(/misread-values +a\.ktr +read +1 +would fail/);
  expect(JSON.parse(box.read('s.json')).allowed).toMatchObject([
    { kind: 'misread-values', step: 'read', count: 1 },
  ]);
  const [line] = /-allow=misread\S+/.exec(stderr) ?? [''];
  expect(await box.pan('-file=a.ktr', line, '-strict')).toMatchObject({ code: 0, stderr: '' });
});

test('a warning is heard at -level=Error, and fails -strict', async () => {
  const box = new Sandbox({
    'in.csv': 'a,b\n"x"y,2\n',
    'a.ktr': transformation([textInput('CsvInput', '${DIR}/in.csv', { a: 'String', b: 'String' })]),
  });
  const quiet = ['-file=a.ktr', '-level=Error'];
  const heard = await box.pan(...quiet, '-summary=s.json', '-junit=j.xml');
  expect(heard).toMatchObject({ code: 0, stderr: expect.stringContaining('closing enclosure') });
  expect(box.read('s.json')).toContain('closing enclosure');
  expect(box.read('j.xml')).toContain('closing enclosure');
  expect((await box.pan(...quiet, '-strict')).code).toBe(1);
});

test('-check points at a listed length', async () => {
  const fields = { field: { name: 's', type: 'String', length: 3 } };
  const box = new Sandbox({
    'a.ktr': transformation([texts('abcd'), textOutput('write', 'out', { fields })]),
  });
  const { stdout } = await box.pan('-check', '-json', 'a.ktr');
  expect(stdout).toMatch(/"code":"guard".*-allow=cut-values:a\.ktr:write/);
});

test('-connectiononly refuses a connection that -connection has not replaced', async () => {
  const connection = { name: 'db', type: 'SQLITE', access: 'Native', database: '${DIR}/live.db' };
  const sql = step('sql', 'ExecSQL', { connection: 'db', sql: 'create table t (n int)' });
  const box = new Sandbox({ 'a.ktr': transformation([sql], [], { connection }) });
  const refused = await box.pan('-file=a.ktr', '-connectiononly');
  expect([refused.code === 0, refused.stderr]).toEqual([false, expect.stringContaining('"db"')]);
  const trial = `-connection:db=sqlite:${box.path('trial.db')}`;
  expect((await box.pan('-file=a.ktr', '-connectiononly', trial)).code).toBe(0);
  expect([box.exists('live.db'), box.exists('trial.db')]).toEqual([false, true]);
});

test('inputs with the same names in another order are matched by name', async () => {
  const steps = [
    grid('one', { a: 'String', b: 'String' }, [['a1', 'b1']]),
    grid('two', { b: 'String', a: 'String' }, [['b2', 'a2']]),
    step('both', 'Dummy'),
  ];
  const definition = transformation(steps, ['one > both', 'two > both']);
  const { output } = await new Sandbox().run(definition, { tap: 'both' });
  expect(output.map(({ a, b }) => `${a} ${b}`).sort()).toEqual(['a1 b1', 'a2 b2']);
});

test('a script without the variable of its output fails', async () => {
  const fields = { field: { name: 'totl', rename: 'totl', type: 'String' } };
  const definition = transformation([texts('a'), script('var total = s', { fields })]);
  const { errors } = await new Sandbox().run(definition, { tap: 'script' });
  expect(errors[0]).toMatch(/no variable "totl".*-allow=ignored-settings/);
});

test('a script may call a newer method that it does not test for', async () => {
  const fields = { field: { name: 'is', rename: 'is', type: 'Boolean' } };
  const text = 'var is = s.startsWith("a") && new Map([[1, 2]]).has(1) && !"".includes';
  const definition = transformation([texts('ab'), script(text, { fields })]);
  const { output } = await new Sandbox().run(definition, { tap: 'script' });
  expect(output).toEqual([{ s: 'ab', is: true }]);
});

test('a folder that is copied onto a file fails the job', async () => {
  const box = new Sandbox({ 'in/a': '1', out: 'old' });
  const field = { source_filefolder: '${DIR}/in', destination_filefolder: '${DIR}/out' };
  const definition = job([
    entry('copy', 'COPY_FILES', { fields: { field }, destination_is_a_file: true }),
  ]);
  expect((await box.run(definition)).errors[0]).toContain('nothing is copied');
  expect((await box.run(definition, { allow: ['ignored-failures'] })).success).toBe(true);
});
