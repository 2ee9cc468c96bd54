import { expect, test } from '@jest/globals';
import { configure, run } from '../../../src';
import {
  callEntry,
  entry,
  job,
  logEntry,
  step,
  texts,
  transformation,
} from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

const refused = { 'refused.ktr': transformation([step('plugin', 'NoSuchPlugin')]) };
const load = callEntry('load', '${DIR}/refused.ktr');
const exists = step('exists', 'FileExists', { filenamefield: 's', resultfieldname: 'found' });
const marks = (...names: string[]) => names.map((name) => logEntry(name, `reached ${name}`));
const reached = (log: string) => [...log.matchAll(/reached (\w+)/g)].map(([, name]) => name);

test('after a refusal a job follows only failure hops, and fails', async () => {
  const definition = job(
    [load, ...marks('publish', 'alert', 'tidy', 'sibling')],
    ['START > load', 'START > sibling', 'load >> publish', 'load !> alert', 'alert > tidy'],
  );
  const { success, log } = await new Sandbox(refused).run(definition);
  expect([success, reached(log)]).toEqual([false, ['alert', 'tidy']]);
});

test('a refusal in a called job is one in its caller, although an alert has succeeded', async () => {
  const inner = job([load, ...marks('alert')], ['START > load', 'load !> alert']);
  const outer = job(
    [callEntry('inner', '${DIR}/inner.kjb'), ...marks('publish', 'page')],
    ['START > inner', 'inner >> publish', 'inner !> page'],
  );
  const { success, log } = await new Sandbox({ ...refused, 'inner.kjb': inner }).run(outer);
  expect([success, reached(log)]).toEqual([false, ['alert', 'page']]);
});

test('an ordinary failure can still be forgiven', async () => {
  const definition = job(
    [callEntry('load', '${DIR}/absent.ktr'), ...marks('next')],
    ['START > load', 'load >> next'],
  );
  const { log } = await new Sandbox().run(definition);
  expect(reached(log)).toEqual(['next']);
});

test('an executor fails with the refusal of what it calls', async () => {
  const call = step('call', 'TransExecutor', { filename: '${DIR}/late.ktr', group_size: 1 });
  const late = transformation([texts('hdfs://name/file'), exists]);
  const { success, errors } = await new Sandbox({ 'late.ktr': late }).run(
    transformation([texts('a', 'b'), call]),
  );
  expect([success, errors]).toEqual([
    false,
    [expect.stringContaining('hdfs: are not supported'), expect.stringContaining('step "call"')],
  ]);
});

test('no error hop takes a refusal', async () => {
  const error = { source_step: 'exists', target_step: 'bad', is_enabled: true };
  const definition = transformation(
    [texts('hdfs://name/file'), exists, step('bad', 'Dummy')],
    undefined,
    {
      step_error_handling: { error },
    },
  );
  const { success, errors } = await new Sandbox().run(definition);
  expect([success, errors]).toEqual([false, [expect.stringContaining('hdfs: are not supported')]]);
});

test('a variable of the JVM scope stays within its run of the library', async () => {
  const set = (value: string) =>
    entry('set', 'SET_VARIABLES', {
      fields: { field: { variable_name: 'WHO', variable_value: value, variable_type: 'JVM' } },
    });
  const pause = entry('pause', 'CREATE_FOLDER', { foldername: '${DIR}/folder' });
  const show = callEntry('show', '${DIR}/show.ktr', { parameters: { pass_all_parameters: false } });
  const get = step('get', 'GetVariable', {
    fields: { field: { name: 'who', variable: '${WHO}', type: 'String' } },
  });
  const sandbox = new Sandbox({
    'show.ktr': transformation([get, step('result', 'RowsToResult')]),
    'a.kjb': job([set('a'), pause, show]),
    'b.kjb': job([set('b'), pause, show]),
  });
  configure({ KETTLE_HOME: sandbox.dir });
  const whoOf = async (file: string) => (await run(sandbox.path(file))).rows[0].who;
  expect(await Promise.all([whoOf('a.kjb'), whoOf('b.kjb')])).toEqual(['a', 'b']);
  expect(await whoOf('show.ktr')).toBe('${WHO}');
});
