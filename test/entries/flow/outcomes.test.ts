import { expect, test } from '@jest/globals';
import {
  callEntry,
  entry,
  job,
  logEntry,
  step,
  type Tags,
  transformation,
} from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

const error = callEntry('ask', '${DIR}/absent.ktr');
const no = entry('ask', 'FILE_EXISTS', { filename: '${DIR}/absent' });

test.each<[string, Tags, Tags[], boolean]>([
  ['an error outlasts Write to log', error, [], false],
  ['a false answer does not', no, [], true],
  ['Success behind it clears the error', error, [entry('end', 'SUCCESS')], true],
])('%s', async (_, first, rest, expected) => {
  const hops = ['START > ask', 'ask !> tell', ...rest.map(({ name }) => `tell > ${name}`)];
  const { success, log } = await new Sandbox().run(
    job([first, logEntry('tell', 'it failed'), ...rest], hops),
  );
  expect(log).toContain('tell - it failed');
  expect(success).toBe(expected);
});

test.each([
  [true, 'own changed listed test'],
  [false, '${OWN} changed listed test'],
])("with pass-all %s, a transformation sees of the job's variables: %s", async (passAll, seen) => {
  const tell = step('tell', 'WriteToLog', {
    loglevel: 'log_level_basic',
    logmessage: '[${OWN} ${SITE} ${LISTED} ${Internal.Job.Name}]',
  });
  const box = new Sandbox(
    { 't.ktr': transformation([step('row', 'RowGenerator', { limit: 1 }), tell]) },
    { SITE: 'x' },
  );
  const field = Object.entries({ OWN: 'own', SITE: 'changed', LISTED: 'listed' }).map(
    ([name, value]) => ({
      variable_name: name,
      variable_value: value,
      variable_type: 'CURRENT_JOB',
    }),
  );
  const parameters = { pass_all_parameters: passAll, parameter: { name: 'LISTED' } };
  const entries = [
    entry('set', 'SET_VARIABLES', { fields: { field } }),
    callEntry('call', '${DIR}/t.ktr', { parameters }),
  ];
  const { log } = await box.run(job(entries), { allow: ['ignored-settings'] });
  expect(log).toContain(`[${seen}]`);
  const { errors } = await box.run(job(entries));
  expect(errors.join().includes('uses OWN, which this entry does not pass on')).toBe(!passAll);
});
