import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import {
  grid,
  step,
  type Tags,
  textInput,
  textOutput,
  transformation,
} from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

const numbers = (...values: string[]) =>
  grid(
    'in',
    { n: 'String' },
    values.map((value) => [value]),
  );
const convert = step('convert', 'SelectValues', {
  fields: { meta: { name: 'n', type: 'Integer' } },
});
const write = (name = 'out', tags: Tags = {}) => textOutput(name, `\${DIR}/${name}`, tags);
const strays = (box: Sandbox) => fs.readdirSync(box.dir).filter((name) => name.endsWith('.part'));
const block = step('block', 'BlockingStep');
const named = step('name', 'GetVariable', {
  fields: { field: { name: 'file', variable: '${DIR}/out', type: 'String' } },
});
const readNamed = textInput('CsvInput', '', { n: 'String' }, { filename_field: 'file' });

test.each([
  write(),
  step('out', 'XMLOutput', {
    xml_main_element: 'r',
    xml_repeat_element: 'i',
    file: { name: '${DIR}/out' },
  }),
  step('out', 'CubeOutput', { file: { name: '${DIR}/out' } }),
])('a failed run leaves the old file of $type', async (writer) => {
  const box = new Sandbox({ out: 'yesterday' });
  const { started, success } = await box.run(transformation([numbers('1', 'x'), writer, convert]));
  expect([started, success, box.read('out'), strays(box)]).toEqual([true, false, 'yesterday', []]);
});

test('a file that is written through gz: is replaced only by a run that succeeds', async () => {
  const box = new Sandbox({ 'out.gz': 'yesterday' });
  const packed = textOutput('out', 'gz:${DIR}/out.gz!out');
  const failed = await box.run(transformation([numbers('1', 'x'), packed, convert]));
  expect([failed.started, box.read('out.gz'), strays(box)]).toEqual([true, 'yesterday', []]);
  await box.run(transformation([numbers('1'), packed, convert]));
  expect(String(gunzipSync(fs.readFileSync(box.path('out.gz'))))).toBe('n\n1\n');
});

test('the new file keeps the mode and the links of the old', async () => {
  const box = new Sandbox({ 'real/file': 'old' });
  fs.chmodSync(box.path('real/file'), 0o640);
  fs.symlinkSync('real/file', box.path('out'));
  fs.linkSync(box.write('hard', 'old'), box.path('twin'));
  await box.run(transformation([numbers('1'), write(), write('hard')]));
  expect(fs.lstatSync(box.path('out')).isSymbolicLink()).toBe(true);
  expect(fs.statSync(box.path('real/file')).mode & 0o777).toBe(0o640);
  expect([box.read('real/file'), box.read('twin')]).toEqual(['n\n1\n', 'n\n1\n']);
});

test('a later step reads the new file, and a failure still brings back the old', async () => {
  const box = new Sandbox({ out: 'n\nold\n' });
  const steps = (value: string) => [numbers(value), write(), block, named, readNamed, convert];
  const failed = await box.run(transformation(steps('x')));
  expect([failed.errors, box.read('out')]).toEqual([[expect.stringContaining('"x"')], 'n\nold\n']);
  const { output } = await box.run(transformation(steps('7')), { tap: 'convert' });
  expect([output, box.read('out'), strays(box)]).toEqual([[{ n: 7 }], 'n\n7\n', []]);
});

test('a later step finds a file that a mapping has written', async () => {
  const child = transformation([step('i', 'MappingInput'), write(), step('o', 'MappingOutput')]);
  const call = step('call', 'SimpleMapping', { filename: '${DIR}/child.ktr' });
  const { output } = await new Sandbox({ 'child.ktr': child }).run(
    transformation([numbers('7'), call, block, named, readNamed]),
    { tap: 'read' },
  );
  expect(output).toEqual([{ n: '7' }]);
});

test('a transformation can rewrite the file that it reads', async () => {
  const box = new Sandbox({ out: 'n\n007\n' });
  await box.run(
    transformation([
      textInput('CsvInput', '${DIR}/out', { n: { type: 'Integer', format: '0' } }),
      write(),
    ]),
  );
  expect(box.read('out')).toBe('n\n7\n');
});

test('a second step appends to what the first has written', async () => {
  const box = new Sandbox({ out: 'old\n' });
  const append = textOutput('append', '${DIR}/out', { header: false, file: { append: true } });
  await box.run(transformation([numbers('1'), write(), block, append]));
  expect(box.read('out')).toBe('n\n1\n1\n');
});

test('a failed run publishes its rejected rows', async () => {
  const box = new Sandbox({ out: 'yesterday' });
  const error = { source_step: 'convert', target_step: 'bad', is_enabled: true, max_errors: 1 };
  const definition = transformation(
    [numbers('1', 'x', 'y'), convert, write(), write('bad')],
    ['in > convert', 'convert > out', 'convert > bad'],
    { step_error_handling: { error } },
  );
  const { success } = await box.run(definition);
  expect([success, box.read('out'), box.read('bad')]).toEqual([false, 'yesterday', 'n\nx\ny\n']);
});

test('an Abort step lets all writers publish', async () => {
  const box = new Sandbox({ out: 'yesterday' });
  const { success } = await box.run(
    transformation([numbers('1'), write(), step('abort', 'Abort')]),
  );
  expect([success, box.read('out')]).toEqual([false, 'n\n1\n']);
});
