import { expect, test } from '@jest/globals';
import { load, prepare } from '../../../src';
import { grid, step, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { errorOf, rowsOf } from '../../support/steps';

const one = (name: string, n: number) => grid(name, { n: 'Integer' }, [[n]]);

test('Prioritize streams follows its list, past an empty input with other fields', async () => {
  const ordered = step('all', 'PrioritizeStreams', {
    steps: { step: ['none', 'b', 'a'].map((name) => ({ name })) },
  });
  const steps = [one('a', 1), one('b', 2), grid('none', { other: 'String' }, []), ordered];
  expect(await rowsOf(steps, ['a > all', 'b > all', 'none > all'])).toEqual([{ n: 2 }, { n: 1 }]);
});

test('waiting for a step that waits for this one is an error, not a hang', async () => {
  const wait = step('wait', 'BlockUntilStepsFinish', { steps: { step: { name: 'after' } } });
  expect(await errorOf([one('a', 1), wait, step('after', 'Dummy')])).toContain(
    'the steps wait for each other',
  );
});

test('Injector passes on what the library feeds it', async () => {
  const sort = step('sort', 'SortRows', { fields: { field: { name: 'n', ascending: true } } });
  const execution = prepare(
    await load(new Sandbox().write('fed.ktr', transformation([step('in', 'Injector'), sort]))),
  );
  const feed = execution.feed('in', { n: 'Integer' });
  const rows = execution.rows('sort');
  const sent = feed.send([{ n: 2 }, { n: 1 }]).then(() => feed.end());
  const sorted = [];
  for await (const row of rows) {
    sorted.push(row);
  }
  await sent;
  expect(sorted).toEqual([{ n: 1 }, { n: 2 }]);
});
