import { expect, test } from '@jest/globals';
import { grid, step, textInput, texts, transformation } from '../../support/definitions';
import { guarded, mended, quietRows } from '../../support/guards';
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

const numbers = (name: string, type: string, ...keys: string[]) =>
  grid(
    name,
    { k: type, [`${name}_text`]: 'String' },
    keys.map((key) => [key, key]),
  );
const lookUp = (tags = {}) =>
  step('join', 'StreamLookup', {
    from: 'read',
    lookup: { key: { name: 'k', field: 'k' }, value: { name: 'read_text' } },
    ...tags,
  });
const lastCells = (rows: unknown[][]) => rows.map((row) => row.at(-1));

test.each([
  ['MergeJoin', { step1: 'in', step2: 'read', keys_1: { key: 'k' }, keys_2: { key: 'k' } }],
  ['MultiwayMergeJoin', { number_input: 2, step0: 'read', step1: 'in', keys: { key: ['k', 'k'] } }],
])('%s does not join 2.5 to the Integer 2', async (type, tags) => {
  const steps = [
    numbers('in', 'Integer', '-2', '2', '3'),
    numbers('read', 'BigNumber', '-2.5', '2.5', '3.0'),
    step('join', type, { join_type: 'INNER', ...tags }),
  ];
  const { ours, kettle } = await mended('misread-values', steps, BOTH);
  expect(ours.map((row) => row.includes('3.0'))).toEqual([true]);
  expect(kettle.length).toBeGreaterThan(1);
});

test.each(['Number', 'BigNumber'])(
  'Stream lookup finds no Integer for the %s 2.25',
  async (type) => {
    const steps = [numbers('in', type, '2.25', '2.0'), numbers('read', 'Integer', '2'), lookUp()];
    const { ours, kettle } = await mended('misread-values', steps, BOTH);
    expect(lastCells(ours)).toEqual([null, '2']);
    expect(lastCells(kettle)).toEqual(['2', '2']);
  },
);

test.each(['Y', 'N'])('Stream lookup finds 1.0 for 1 with preserve_memory %s', async (mode) => {
  const steps = [
    numbers('in', 'Integer', '1'),
    numbers('read', 'BigNumber', '1.0'),
    lookUp({ preserve_memory: mode }),
  ];
  const found = async (allow: string[]) => {
    const definition = transformation(steps, BOTH.hops);
    return (await new Sandbox().run(definition, { tap: 'join', allow })).output[0].read_text;
  };
  expect(await found([])).toBe('1.0');
  expect(await found(['misread-values'])).toBeNull();
});
