import { expect, test } from '@jest/globals';
import { entry, grid, job, step, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { errorOf, rowsOf } from '../../support/steps';

const set = (variable_type: string) =>
  step('set', 'SetVariable', {
    fields: { field: { field_name: 'v', variable_name: 'V', variable_type } },
  });
const one = grid('in', { v: 'String' }, [['new']]);
const show = (name: string) =>
  entry(name, 'WRITE_TO_LOG', { logsubject: name, logmessage: '${V}' });

test.each([
  ['PARENT_JOB', '${V}'],
  ['GP_JOB', 'new'],
  ['Valid in the root job', 'new'],
])('the scope %s leaves %s in the job above the parent', async (scope, seen) => {
  const box = new Sandbox({
    'set.ktr': transformation([one, set(scope)]),
    'inner.kjb': job([entry('set', 'TRANS', { filename: '${DIR}/set.ktr' }), show('inner')]),
  });
  const { log } = await box.run(
    job([entry('call', 'JOB', { filename: '${DIR}/inner.kjb' }), show('outer')]),
  );
  expect(log).toContain('inner - new\n');
  expect(log).toContain(`outer - ${seen}\n`);
});

test('says what to do when the scope is a job that is not there', async () => {
  expect(await errorOf([one, set('PARENT_JOB')])).toContain('start it from its job');
});

test('Get system info refuses an unknown type, and has defaults without a log table', async () => {
  const info = (...types: string[]) =>
    step('info', 'SystemInfo', { fields: { field: types.map((type) => ({ name: type, type })) } });
  expect(await errorOf([info('moon phase')])).toContain(
    'the system info "moon phase" is not supported',
  );
  expect(
    await rowsOf([info('batch ID', 'start date range', 'job start date range', 'Current PID')]),
  ).toEqual([
    {
      'batch ID': 0,
      'start date range': new Date('1899-12-31T23:00Z'),
      'job start date range': null,
      'Current PID': process.pid,
    },
  ]);
});
