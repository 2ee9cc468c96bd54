import { expect, test } from '@jest/globals';
import { grid, step, textInput, textOutput, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

test('a step that cannot open leaves the outputs of an earlier run as they are', async () => {
  const box = new Sandbox({ old: 'kept\n' });
  const source = textInput(
    'TextFileInput',
    '${DIR}/none',
    { n: 'Integer' },
    { file: { file_required: true } },
  );
  const { started } = await box.run(
    transformation([source, textOutput('a', '${DIR}/old'), textOutput('b', '${DIR}/new')]),
  );
  expect([started, box.read('old'), box.exists('new')]).toEqual([false, 'kept\n', false]);
});

test('the rows before a fault go on', async () => {
  const box = new Sandbox();
  const convert = step('convert', 'SelectValues', {
    fields: { meta: { name: 'n', type: 'Integer' } },
  });
  const { success } = await box.run(
    transformation([
      grid('in', { n: 'String' }, [[1], ['x'], [3]]),
      convert,
      textOutput('out', '${DIR}/out'),
    ]),
    { allow: ['clobbered-files'] },
  );
  expect([success, box.read('out')]).toEqual([false, 'n\n1\n']);
});
