import { expect, test } from '@jest/globals';
import { grid, step, type Tags, transformation } from '../../support/definitions';
import { outcomeOf, Sandbox } from '../../support/sandbox';
import { rowsOf } from '../../support/steps';

const ids = (name: string, values: unknown[], type = 'Integer') =>
  grid(
    name,
    { id: type },
    values.map((value) => [value]),
  );
const mergeJoin = (step1: string, step2: string, key = 'id') =>
  step('join', 'MergeJoin', { join_type: 'INNER', step1, step2, keys_1: { key }, keys_2: { key } });
const lookup = (from: string, key: string, value: Tags) =>
  step('join', 'StreamLookup', { from, lookup: { key: { name: key, field: key }, value } });
const generated = (name: string, limit: number, tags: Tags = {}) =>
  step(name, 'RowGenerator', {
    limit,
    fields: { field: { name: 'text', type: 'String', nullif: 'some text' } },
    ...tags,
  });
const BOTH = ['a > join', 'b > join'];

test.each([
  ['Merge join', mergeJoin('a', 'b', 'text'), 25_000],
  [
    'Join rows',
    step('join', 'JoinRows', { main: 'a', directory: 'C:\\no\\such\\folder' }),
    105_000,
  ],
])('%s reads rows that it holds on disk again and again', async (_, join, many) => {
  const { steps, errors } = await new Sandbox().run(
    transformation([generated('a', 2), generated('b', many), join], BOTH),
  );
  expect([errors, steps[2].written]).toEqual([[], 2 * many]);
});

test('Stream lookup gives a default the type of its field', async () => {
  const join = lookup('b', 'id', { name: 'id', rename: 'found', default: '-1', type: 'String' });
  expect(await rowsOf([ids('a', [1, 2]), ids('b', [2]), join], BOTH)).toEqual([
    { id: 1, found: -1 },
    { id: 2, found: 2 },
  ]);
});

test('Multiway merge join leaves out an input whose hop is disabled', async () => {
  const join = step('join', 'MultiwayMergeJoin', {
    number_input: 3,
    step0: 'a',
    step1: 'c',
    step2: 'b',
    keys: { key: ['id', 'x', 'id'] },
  });
  const definition = transformation(
    [ids('a', [1, 2]), ids('b', [2]), ids('c', []), join],
    ['c > join', ...BOTH],
  ).replace('<enabled>Y', '<enabled>N');
  expect((await new Sandbox().run(definition, { tap: 'join' })).output).toEqual([
    { id: 2, id_1: 2 },
  ]);
});

const ROWS = 2_000_000;
const numbered = (tags: Tags = {}) =>
  step('a', 'Sequence', {
    valuename: 'id',
    use_counter: true,
    start_at: 1,
    increment_by: 1,
    max_value: ROWS,
    ...tags,
  });
const splitting = numbered({ distribute: false });
const REJOIN = ['rows > a', 'a > b', ...BOTH];

test.each([
  [
    'split and rejoin at Stream lookup',
    [splitting, step('b', 'Dummy'), lookup('b', 'text', { name: 'id', rename: 'last' })],
    REJOIN,
  ],
  [
    'split and rejoin at Merge join behind a blocking branch',
    [splitting, step('b', 'BlockingStep', { pass_all_rows: true }), mergeJoin('a', 'b')],
    REJOIN,
  ],
  [
    'are sorted',
    [numbered(), step('join', 'SortRows', { fields: { field: { name: 'id', ascending: false } } })],
    ['rows > a', 'a > join'],
  ],
])(
  '2 million rows that %s need no more than a small heap',
  async (_, steps, hops) => {
    const sandbox = new Sandbox({
      'test.ktr': transformation([generated('rows', ROWS), ...steps], hops),
    });
    const { code, stdout } = await outcomeOf(
      sandbox.spawn('pan', ['-file=test.ktr'], { NODE_OPTIONS: '--max-old-space-size=40' }),
    );
    expect(stdout).toMatch(new RegExp(`join.0 - Finished processing .* W=${ROWS}, U=0, E=0`));
    expect(code).toBe(0);
  },
  120_000,
);
