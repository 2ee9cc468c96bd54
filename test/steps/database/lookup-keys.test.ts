/** Where Kettle 5.4 differs from 9.3, so that no case could be recorded. These follow 9.3's source. */
import { expect } from '@jest/globals';
import { dbStep, onDatabases, words } from '../../support/databases';
import { grid } from '../../support/definitions';

onDatabases(['postgres', 'mysql'], (db) => {
  db.test('a look-up with an IS NULL condition is cached', async () => {
    const table = await db.table('id int, gone int, v int', '1, 1, 10', '1, null, 20');
    const key = [
      { name: 'id', field: 'id' },
      { field: 'gone', condition: 'IS NULL' },
    ];
    const find = dbStep('find', 'DBLookup', {
      cache: true,
      lookup: { table, key, value: { name: 'v' } },
    });
    const { output, steps } = await db.succeeds(
      [
        words([
          [1, 'a'],
          [1, 'b'],
        ]),
        find,
      ],
      { tap: 'find' },
    );
    expect(output.map(({ v }) => v)).toEqual([20, 20]);
    expect(steps[1].input).toBe(1);
  });

  db.test('a mask without a time cuts the lower bound of BETWEEN, and not the upper', async () => {
    const table = await db.table('seen TIME, v int', "'2021-03-04 06:00:00', 1");
    const read = dbStep('read', 'TableInput', { sql: `select seen from ${table}` });
    const meta = { name: 'seen', type: 'Date', conversion_mask: 'yyyy-MM-dd' };
    const key = { name: 'seen', name2: 'seen', field: 'seen', condition: 'BETWEEN' };
    const { output } = await db.succeeds(
      [
        read,
        dbStep('mask', 'SelectValues', { fields: { meta } }),
        dbStep('find', 'DBLookup', { lookup: { table, key, value: { name: 'v' } } }),
      ],
      { tap: 'find', attributes: { SUPPORTS_TIMESTAMP_DATA_TYPE: 'N' } },
    );
    expect(output.map(({ v }) => v)).toEqual([1]);
  });

  db.test('an Integer differs from a stored Number that only rounds to it', async () => {
    const table = await db.table(
      'tk int, version int, since TIME, until TIME, k varchar(1), v decimal(5, 2)',
      "1, 1, '1900-01-01', '2199-12-31', 'a', 1.4",
      "2, 1, '1900-01-01', '2199-12-31', 'b', 1",
    );
    const fields = {
      key: { name: 'k', lookup: 'k' },
      date: { from: 'since', to: 'until' },
      field: { name: 'v', lookup: 'v', update: 'Insert' },
      return: { name: 'tk', version: 'version' },
    };
    const rows = grid('rows', { k: 'String', v: 'Integer' }, [
      ['a', 1],
      ['b', 1],
    ]);
    const write = dbStep('write', 'DimensionLookup', { table, update: true, fields });
    const { output } = await db.succeeds([rows, write], { tap: 'write' });
    expect(output.map(({ tk }) => tk)).toEqual([3, 2]);
  });
});

onDatabases(['postgres'], (db) => {
  db.test(
    'a loaded table gives the first of many overlapping ranges, as the server does',
    async () => {
      const ranges = Array.from(
        { length: 40 },
        (_, at) => `${(at * 17) % 40}, ${((at * 17) % 40) + 3}, ${at}`,
      );
      const table = await db.table('low int, high int, v int', ranges.join('), ('));
      const rows = grid(
        'rows',
        { a: 'Integer', b: 'Integer' },
        Array.from({ length: 50 }, (_, at) => [at - 2, at + 1]),
      );
      const within = [
        { name: 'a', field: 'low', condition: '<=' },
        { name: 'a', field: 'high', condition: '>' },
      ];
      for (const key of [within, { name: 'a', name2: 'b', field: 'low', condition: 'BETWEEN' }]) {
        const found = async (cache: boolean) => {
          const lookup = { table, key, value: { name: 'v' }, orderby: 'v' };
          const find = dbStep('find', 'DBLookup', { cache, cache_load_all: cache, lookup });
          return (await db.succeeds([rows, find], { tap: 'find' })).output;
        };
        expect(await found(true)).toEqual(await found(false));
      }
    },
  );
});
