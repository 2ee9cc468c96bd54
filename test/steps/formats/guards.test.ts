import { expect, test } from '@jest/globals';
import { step, texts } from '../../support/definitions';
import { guarded, mended, quietRows } from '../../support/guards';

const reading = (json: unknown, ...paths: string[]) => [
  texts(JSON.stringify(json)),
  step('read', 'JsonInput', {
    IsInFields: true,
    valueField: 's',
    removeSourceField: true,
    ignoreMissingPath: true,
    fields: {
      field: paths.map((path, at) => ({ name: `f${at}`, path, type: 'Integer', repeat: false })),
    },
  }),
];
const shop = { items: [{ a: 1, b: 2 }, { a: 3 }, { a: null }] };

test('a deep scan gives a row for each object that has one of its names', async () => {
  const rows = [
    [1, 2],
    [3, null],
    [null, null],
  ];
  expect(await mended('misfit-input', reading(shop, '$..a', '$..b'))).toEqual({
    ours: rows,
    kettle: [[null, null], ...rows],
  });
  expect(await quietRows(reading(shop, '$..items[*].b'))).toEqual([[2], [null], [null]]);
});

test('a path may end in a function', async () => {
  expect(await mended('ignored-settings', reading(shop, '$.items.length()'))).toEqual({
    ours: [[3]],
    kettle: [[null]],
  });
  expect(
    await guarded('ignored-settings', 'would find nothing', reading(shop, '$.items.stddev()')),
  ).toEqual([[null]]);
});
