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
  expect((await run('a: 1\n---\nb: "\\q"', read)).errors[0]).toContain('at line 3, column 5');
  const laughs = Array.from(
    { length: 9 },
    (_, n) => `k${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`,
  );
  expect((await run(['k0: &a0 [x]', ...laughs].join('\n'), read)).errors[0]).toContain(
    'PAN_MAX_YAML_ALIASES',
  );
});
