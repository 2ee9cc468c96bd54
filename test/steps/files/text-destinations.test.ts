import { expect, test } from '@jest/globals';
import {
  entry,
  job,
  step,
  textInput,
  textOutput,
  texts,
  transformation,
} from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { errorOf, rowsOf } from '../../support/steps';

const toCommand = (command: string) =>
  textOutput('out', command, { file: { is_command: true, extention: 'txt' } });
const many = step('rows', 'RowGenerator', {
  limit: 200_000,
  fields: { field: { name: 's', type: 'String', nullif: 'some text' } },
});

test('a command gets the text, and no shell reads it', async () => {
  const sandbox = new Sandbox();
  await rowsOf([texts('a', '$(b)'), toCommand('tee ${DIR}/x;y')], undefined, sandbox);
  expect(sandbox.read('x;y')).toBe('s\na\n$(b)\n');
  const legacy = { ...toCommand('dd of=${DIR}/many'), type: 'TextFileOutputLegacy' };
  expect((await sandbox.run(transformation([many, legacy]))).errors).toEqual([]);
  expect(sandbox.read('many') === 'some text\n'.repeat(200_000)).toBe(true);
});

test('a command that fails, is missing or stops reading fails the run', async () => {
  const sandbox = new Sandbox({ 'fail.sh': 'cat >/dev/null; exit 3' });
  expect(await errorOf([texts('a'), toCommand('sh ${DIR}/fail.sh')], undefined, sandbox)).toContain(
    'exit status 3',
  );
  expect(await errorOf([texts('a'), toCommand('/none/lost')])).toContain('no such program');
  expect(await errorOf([many, toCommand('true')])).toContain('before it had read all rows');
});

test('a command sees no end of its input when the run fails', async () => {
  const sandbox = new Sandbox({ 'load.sh': 'cat >/dev/null && touch "$0.done"' });
  const steps = [
    many,
    toCommand('sh ${DIR}/load.sh'),
    step('abort', 'Abort', { row_threshold: 5000 }),
  ];
  await errorOf(steps, undefined, sandbox);
  expect(sandbox.exists('load.sh.done')).toBe(false);
  const garbled = { ...toCommand('sh ${DIR}/load.sh'), encoding: 'US-ASCII' };
  expect(await errorOf([texts('a', 'é'), garbled], undefined, sandbox)).toContain('US-ASCII');
  expect(sandbox.exists('load.sh.done')).toBe(false);
});

test('the Hadoop types take local names, and refuse a cluster', async () => {
  const sandbox = new Sandbox();
  const write = (source_configuration_name: string) => [
    texts('a'),
    {
      ...textOutput('out', '${DIR}/a', { file: { source_configuration_name } }),
      type: 'HadoopFileOutputPlugin',
    },
  ];
  const copy = (destination_configuration_name: string) => {
    const field = {
      source_filefolder: 'EMPTY_SOURCE_URL-0-${DIR}/a',
      source_configuration_name: 'LOCAL-SOURCE-FILE-0',
      destination_filefolder: 'EMPTY_DEST_URL-0-${DIR}/b',
      destination_configuration_name,
    };
    const tags = { destination_is_a_file: true, fields: { field } };
    return sandbox.run(job([entry('copy', 'HadoopCopyFilesPlugin', tags)]));
  };
  const read = (source_configuration_name: string) => [
    {
      ...textInput(
        'TextFileInput',
        '${DIR}/b',
        { s: 'String' },
        { file: { source_configuration_name } },
      ),
      type: 'HadoopFileInputPlugin',
    },
  ];
  await rowsOf(write(''), undefined, sandbox);
  expect((await copy('STATIC-DEST-FILE-0')).errors).toEqual([]);
  expect(await rowsOf(read('LOCAL-SOURCE-FILE-0'), undefined, sandbox)).toEqual([{ s: 'a' }]);
  const errors = [
    await errorOf(write('lake')),
    await errorOf(read('lake')),
    (await copy('lake')).errors[0],
  ];
  expect(errors).toEqual(Array(3).fill(expect.stringContaining('the Hadoop cluster "lake"')));
});
