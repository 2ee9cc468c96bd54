import { expect, test } from '@jest/globals';
import { grid, step, type Tags, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { errorOf, rowsOf } from '../../support/steps';

const reading = (type: string, field: Tags[], tags: Tags = {}) =>
  step('read', type, {
    file: { name: '${DIR}/in' },
    fields: { field: field.map((one) => ({ repeat: false, ...one })) },
    ...tags,
  });
const json = (tags?: Tags) => reading('JsonInput', [{ name: 'v', path: '$[*].v' }], tags);
const run = (content: string | Buffer, read: Tags) =>
  new Sandbox({ in: content }).run(transformation([read]), { tap: 'read' });

const TEXT = '[\r\n{"v":"Zoë"}\r\n]\r\n';
test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16LE with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
])('reads JSON in %s', async (_, bytes) => {
  expect((await run(bytes, json())).output).toEqual([{ v: 'Zoë' }]);
});

test.each([
  [Buffer.from(TEXT, 'latin1'), 'field "v": "Zo\ufffd" has bytes that are not UTF-8'],
  ['[{"v":1}] oops', 'line 1, column 11'],
  ['<html>Bad gateway</html>', 'is not JSON'],
])('fails where Kettle reads on: %s', async (content, error) => {
  const { errors } = await run(content, json({ ignoreMissingPath: true }));
  expect(errors).toEqual([expect.stringContaining(error)]);
});

test('reads each of several JSON values', async () => {
  expect((await run('[{"v":1}]\n[{"v":2}]\n', json())).output).toEqual([{ v: '1' }, { v: '2' }]);
});

test('keeps 64 bits and refuses more', async () => {
  const read = reading('JsonInput', [{ name: 'v', path: '$[*]', type: 'Integer' }]);
  expect((await run('[9223372036854775807]', read)).output).toEqual([{ v: 9223372036854775807n }]);
  expect((await run('[9223372036854775808]', read)).errors[0]).toContain(
    'too large for an Integer',
  );
});

test('reads files that a field names, and drops that field', async () => {
  const names = grid('names', { key: 'String', file: 'String' }, [['k', '${DIR}/in']]);
  const read = json({
    IsInFields: true,
    IsAFile: true,
    valueField: 'file',
    removeSourceField: true,
    shortFileFieldName: 'short',
  });
  expect(await rowsOf([names, read], undefined, new Sandbox({ in: TEXT }))).toEqual([
    { key: 'k', v: 'Zoë', short: 'in' },
  ]);
});

test('names a bad path before the run', async () => {
  expect(await errorOf([reading('JsonInput', [{ name: 'v', path: '$.a[' }])])).toContain(
    'the JSON path "$.a[" needs an index',
  );
});

test('writes one file for many batches, with members in the order of a HashMap', async () => {
  const rows = grid('in', { id: 'Integer', name: 'String' }, [
    [1, 'a'],
    [2, 'b'],
    [3, 'c'],
  ]);
  const write = step('write', 'JsonOutput', {
    operation_type: 'writetofile',
    jsonBloc: 'data',
    nrRowsInBloc: 0,
    file: { name: '${DIR}/new/out', extention: 'js', create_parent_folder: true },
    fields: { field: ['id', 'name'].map((name) => ({ name, element: name })) },
  });
  const sandbox = new Sandbox();
  await sandbox.run(transformation([rows, write]), { batchSize: 2 });
  expect(sandbox.read('new/out.js')).toBe(
    '{"data":[{"name":"a","id":1},{"name":"b","id":2},{"name":"c","id":3}]}',
  );
});

test('reads YAML 1.1, and gives a list as YAML', async () => {
  const read = reading('YamlInput', [
    { name: 'on', path: 'flag', type: 'Boolean' },
    { name: 'letter', path: 'letter' },
    { name: 'list', path: 'list' },
  ]);
  expect(
    (await run('\ufeffflag: yes\r\nletter: n\r\nlist:\r\n- a: 1.0\r\n  b: x, y\r\n', read)).output,
  ).toEqual([{ on: true, letter: 'n', list: "- {a: 1.0, b: 'x, y'}\n" }]);
  expect((await run('a: [1', read)).errors[0]).toContain('the YAML is not well-formed');
  expect((await run('a: 1\n---\nb: "\\q"', read)).errors[0]).toContain('at line 3, column 6');
  const laughs = Array.from(
    { length: 9 },
    (_, n) => `k${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`,
  );
  expect((await run(['k0: &a0 [x]', ...laughs].join('\n'), read)).errors[0]).toContain(
    'PAN_MAX_YAML_ALIASES',
  );
});

const yamlValues = async (content: string, type = 'String') => {
  const { output, errors } = await run(
    content,
    reading('YamlInput', [{ name: 'v', path: 'v', type }]),
  );
  return errors.length > 0 ? errors : output.map(({ v }) => v);
};

// Model-written; the types are those that SnakeYAML 1.7 gives.
test.each([
  ['E123', 'E123'],
  ['.', '.'],
  ['12e34', '12e34'],
  ['089', '089'],
  ['01:30', '01:30'],
  ['1:30', '90'],
  ['-017', '-15'],
  ['0x1_F', '31'],
  ['123456789012345678901234', '123456789012345678901234'],
  ['1.5e+3', '1500.0'],
  ['-1.0e+999', '-Infinity'],
  ['off', 'false'],
  ['!!omap [b: 1, a: 2]', '{b:  1,a:  2}'],
  ['{<<: {a: 1, 2: 2}, a: 3}', '{a:  3,2:  2}'],
  [
    '[2016-07-04T24:00:00.5+02:00, 2016-07-04]',
    '[2016-07-04T22:00:00.500Z, 2016-07-04T00:00:00Z]\n',
  ],
])('reads the YAML value %s', async (written, text) => {
  expect(await yamlValues(`v: ${written}`)).toEqual([text]);
});

test('reads a YAML text with an exponent into a Number', async () => {
  expect(await yamlValues('v: 1e-3', 'Number')).toEqual([0.001]);
});

test('lets a closing bracket stand below its key, and leaves blocks of text alone', async () => {
  const content = 'v: [\n  1 # one\n]\n---\nv: |\n  {\n   }\n  ]\nw: {\n  a: 1\n}\n';
  expect(await yamlValues(content)).toEqual(['[1]\n', '{\n }\n]\n']);
});

test('reads many YAML documents, and counts their lines', async () => {
  const many = 'v: |+\n  x\n\n---\n'.repeat(5000);
  expect(await yamlValues(many)).toEqual(Array(5000).fill('x\n\n'));
  expect(await yamlValues(`${many}v: @`)).toEqual([expect.stringContaining('at line 20001,')]);
});
