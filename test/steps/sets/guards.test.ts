import { expect, test } from '@jest/globals';
import { grid, step, textInput, texts, transformation } from '../../support/definitions';
import { guarded, quietRows } from '../../support/guards';
import { Sandbox } from '../../support/sandbox';

const BOTH = { hops: ['in > join', 'read > join'] };

test.each([
  ['Date', '2000-01-01', null],
  ['Integer', '0.0', null],
  ['Number', '1,5', null],
  ['Boolean', 'yes', false],
])(
  'the %s default %s of Stream lookup fails once a row needs it',
  async (type, saved, inKettle) => {
    const steps = (key: string) => [
      texts(key),
      grid('read', { s: 'String', v: type }, [['a', null]]),
      step('join', 'StreamLookup', {
        from: 'read',
        lookup: { key: { name: 's', field: 's' }, value: { name: 'v', default: saved, type } },
      }),
    ];
    expect(
      await guarded('ignored-settings', `field "v": the default "${saved}"`, steps('b'), BOTH),
    ).toEqual([['b', inKettle]]);
    expect(await quietRows(steps('a'), BOTH)).toEqual([['a', null]]);
  },
);

const missing = textInput('TextFileInput', '${DIR}/none', { s: 'String' });

test('Merge rows does not call all rows deleted because a file is missing', async () => {
  const steps = (reference: string, compare: string) => [
    texts('a'),
    missing,
    step('join', 'MergeRows', { reference, compare, keys: { key: 's' }, flag_field: 'flag' }),
  ];
  expect(await guarded('missing-input', 'none is missing', steps('in', 'read'), BOTH)).toEqual([
    ['a', 'deleted'],
  ]);
  expect(await quietRows(steps('read', 'in'), BOTH)).toEqual([['a', 'new']]);
});

test.each([
  [
    'MergeJoin',
    {
      join_type: 'LEFT OUTER',
      step1: 'in',
      step2: 'read',
      keys_1: { key: 's' },
      keys_2: { key: 's' },
    },
  ],
  [
    'MultiwayMergeJoin',
    {
      join_type: 'FULL OUTER',
      number_input: 2,
      step0: 'in',
      step1: 'read',
      keys: { key: ['s', 's'] },
    },
  ],
  [
    'StreamLookup',
    { from: 'read', lookup: { key: { name: 's', field: 's' }, value: { name: 's' } } },
  ],
])('%s takes a missing file for an empty one, unless rows are then deleted', async (type, tags) => {
  const steps = [texts('a'), missing, step('join', type, tags)];
  expect(await quietRows(steps, BOTH)).toEqual([['a', null]]);
  const sandbox = new Sandbox();
  const remove = step('remove', 'Delete', {
    connection: 'db',
    lookup: { table: 't', key: { name: 's', field: 's', condition: '=' } },
  });
  const connection = { name: 'db', type: 'SQLITE', access: 'Native', database: sandbox.path('db') };
  const { errors } = await sandbox.run(
    transformation([...steps, remove], [...BOTH.hops, 'join > remove'], { connection }),
  );
  expect(errors[0]).toContain('would count as deleted');
});

test('Multiway merge join compares as many keys as its inputs share', async () => {
  const keys = { key: ['s,n', 's'] };
  const join = step('join', 'MultiwayMergeJoin', {
    join_type: 'INNER',
    number_input: 2,
    step0: 'read',
    step1: 'in',
    keys,
  });
  const pairs = grid('read', { s: 'String', n: 'Integer' }, [
    ['a', 1],
    ['b', 2],
  ]);
  expect(await quietRows([texts('b'), pairs, join], BOTH)).toEqual([['b', 2, 'b']]);
});
