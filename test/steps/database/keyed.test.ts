import { expect } from '@jest/globals';
import fc from 'fast-check';
import {
  dbStep,
  errorHop,
  numbered,
  onDatabases,
  onEveryDatabase,
  words,
} from '../../support/databases';
import { grid, step, type Tags } from '../../support/definitions';

const key = (name: string, condition = '=') => ({ name, field: name, condition });
const values = [{ name: 'id' }, { name: 'word' }];
const upsert = (table: string, by: Tags, tags: Tags = {}) =>
  dbStep('write', 'InsertUpdate', {
    commit: 100,
    lookup: { table, key: by, value: values },
    ...tags,
  });
const counts = ({ steps }: { steps: readonly Tags[] }, name = 'write') => {
  const { input, output, updated, rejected } = steps.find((found) => found.name === name)!;
  return { input, output, updated, rejected };
};

onEveryDatabase((db) => {
  db.test('duplicates within a batch see what the rows before them wrote', async () => {
    const table = await db.table('id int, word varchar(20)', "1, 'old'");
    const rows = words([
      [2, 'a'],
      [1, 'new'],
      [2, 'b'],
      [1, 'old'],
      [2, 'b'],
      [3, 'c'],
    ]);
    expect(counts(await db.succeeds([rows, upsert(table, key('id'))]))).toEqual({
      input: 6,
      output: 2,
      updated: 3,
      rejected: 0,
    });
    expect(await db.rows(`select * from ${table} order by id`)).toEqual(['1|old', '2|b', '3|c']);
  });

  db.test('groups of rows have the outcome of single rows', async () => {
    const row = fc.tuple(
      fc.option(fc.integer({ min: 1, max: 30 })),
      fc.option(fc.constantFrom('a', 'A', 'a ', 'b', 'ß', 's', 'é', 'e', 'bad', 'c', 'd')),
    );
    const cases = fc.tuple(
      fc.array(row, { minLength: 25, maxLength: 40 }),
      fc.constantFrom(key('id'), key('word'), key('word', '= ~NULL')),
      fc.constantFrom(0, 3, 100),
      fc.boolean(),
    );
    for (const [rows, by, commit, tolerant] of fc.sample(cases, { numRuns: 8, seed: 1 })) {
      const outcomes = [];
      for (const batchSize of [1, 1000]) {
        const table = await db.table(
          "id int, word varchar(20) check (word <> 'bad')",
          "1, 'a'",
          "2, 'x'",
        );
        const result = await db.run(
          [words(rows), upsert(table, by, { commit }), step('bad', 'Dummy')],
          {
            batchSize,
            tags: tolerant ? errorHop('write') : {},
          },
        );
        outcomes.push([
          counts(result),
          /row \d+/.exec(result.errors[0])?.[0],
          (await db.rows(`select * from ${table}`)).sort(),
        ]);
      }
      expect(outcomes[1]).toEqual(outcomes[0]);
    }
  });

  db.test('the commit size counts only the rows that write', async () => {
    const table = await db.table(
      "id int, word varchar(20) check (word <> 'w8')",
      "1, 'w1'",
      "2, 'w2'",
    );
    expect(
      (await db.run([numbered(10), upsert(table, key('id'), { commit: 3 })])).errors[0],
    ).toContain('row 8: ');
    expect(await db.rows(`select max(id) from ${table}`)).toEqual(['5']);
  });

  db.test('Update stops at a missing key, and keeps what was committed before it', async () => {
    const table = await db.table('id int, word varchar(20)', "1, 'old'", "2, 'old'", "4, 'old'");
    const update = dbStep('write', 'Update', {
      commit: 0,
      lookup: { table, key: key('id'), value: { name: 'word' } },
    });
    expect((await db.run([numbered(4), update])).errors[0]).toMatch(
      /row 3: field "id": \w+ has no row with the key \[3\]/,
    );
    expect(await db.rows(`select word from ${table} order by id`)).toEqual(['w1', 'w2', 'old']);
  });

  db.test('Synchronize after merge keeps the order of what is done to one key', async () => {
    const table = await db.table('id int primary key, word varchar(20)', "1, 'old'");
    const orders = [
      [1, 'x', 'deleted'],
      [1, 'a', 'new'],
      [2, 'b', 'new'],
      [2, 'c', 'changed'],
      [2, 'c', 'changed'],
    ];
    const tags = {
      operation_order_field: 'flag',
      order_insert: 'new',
      order_update: 'changed',
      order_delete: 'deleted',
    };
    const sync = dbStep('write', 'SynchronizeAfterMerge', {
      ...tags,
      commit: 100,
      perform_lookup: true,
      lookup: { table, key: key('id'), value: values },
    });
    const { errors } = await db.run([
      grid('rows', { id: 'Integer', word: 'String', flag: 'String' }, orders),
      sync,
    ]);
    expect(errors).toEqual([]);
    expect(await db.rows(`select * from ${table} order by id`)).toEqual(['1|a', '2|c']);
  });

  db.test('Database lookup counts as a cache of that size would', async () => {
    const table = await db.table('id int, label varchar(20)', "1, 'one'", "2, 'two'", "3, 'three'");
    const lookup = dbStep('find', 'DBLookup', {
      cache: true,
      cache_size: 2,
      lookup: { table, key: key('id'), value: { name: 'label', default: '?' } },
    });
    const result = await db.succeeds(
      [words([1, 2, 1, 3, 1, 4, 4].map((id) => [id, 'w'])), lookup],
      { tap: 'find' },
    );
    expect(result.output.map(({ label }) => label)).toEqual([
      'one',
      'two',
      'one',
      'three',
      'one',
      '?',
      '?',
    ]);
    expect(counts(result, 'find').input).toBe(4);
  });

  db.test('Database join gives each row its own results', async () => {
    const table = await db.table('n int', '1', '2', '3');
    const join = dbStep('join', 'DBJoin', {
      sql: `select n from ${table} where n >= ? order by n -- or none?`,
      outer_join: true,
      parameter: { field: { name: 'id' } },
    });
    const { output } = await db.succeeds([words([4, 3, 2, 9, 1, 3].map((id) => [id, 'w'])), join], {
      tap: 'join',
    });
    expect(output.map((row) => `${row.id}:${row.n ?? row.N ?? ''}`).join(' ')).toBe(
      '4: 3:3 2:2 2:3 9: 1:1 1:2 1:3 3:3',
    );
  });

  db.test('a dimension gets its versions whatever the batches', async () => {
    const fields = { code: 'String', city: 'String', day1: { type: 'Date', format: 'yyyy-MM-dd' } };
    const rows = [
      ['a', 'Gent', '2020-01-01'],
      ['é', 'Metz', '2020-01-01'],
      ['a', 'Lyon', '2021-01-01'],
      ['é', 'Metz', '2021-01-01'],
      ['a', 'Gent', '2020-06-01'],
      ['a', 'Bonn', '2022-01-01'],
    ];
    for (const [batchSize, cache_size] of [
      [1, -1],
      [1000, -1],
      [1000, 0],
    ]) {
      const table = await db.table(
        'tk int, version int, starts TIME, ends TIME, code varchar(9), city varchar(9)',
      );
      const dimension = dbStep('dim', 'DimensionLookup', {
        ...{ table, cache_size, commit: 100, update: true },
        fields: {
          key: { name: 'code', lookup: 'code' },
          date: { name: 'day1', from: 'starts', to: 'ends' },
          field: { name: 'city', lookup: 'city', update: 'Insert' },
          return: { name: 'tk', version: 'version' },
        },
      });
      const { output } = await db.succeeds([grid('rows', fields, rows), dimension], {
        batchSize,
        tap: 'dim',
      });
      expect(output.map(({ tk }) => tk)).toEqual([1, 2, 3, 2, 1, 4]);
      expect(
        await db.rows(`select version, city, ends from ${table} where code = 'a' order by tk`),
      ).toEqual([
        '1|Gent|2021-01-01T00:00:00.000Z',
        '2|Lyon|2022-01-01T00:00:00.000Z',
        '3|Bonn|2199-12-31T23:59:59.999Z',
      ]);
    }
  });
});

onDatabases(['mysql'], (db) => {
  db.test('keys that only the collation makes equal are one key', async () => {
    const rows = words([
      [1, 'ß'],
      [2, 'x'],
      [3, 's'],
    ]);
    const table = await db.table('id int, word varchar(20) collate utf8mb4_general_ci');
    await db.succeeds([rows, upsert(table, key('word'))]);
    expect(await db.rows(`select * from ${table} order by id`)).toEqual(['2|x', '3|s']);
    const junk = await db.table('tk int, word varchar(20) collate utf8mb4_general_ci');
    const combination = dbStep('junk', 'CombinationLookup', {
      table: junk,
      commit: 100,
      fields: { key: { name: 'word', lookup: 'word' }, return: { name: 'tk' } },
    });
    expect(
      (await db.succeeds([rows, combination], { tap: 'junk' })).output.map(({ tk }) => tk),
    ).toEqual([1, 2, 1]);
  });

  db.test('a table without transactions is never written twice', async () => {
    await db.sql(
      "create table isam (id int, word varchar(20) check (word <> 'w3')) engine = MyISAM",
    );
    expect(
      (await db.run([numbered(5), dbStep('load', 'TableOutput', { table: 'isam', commit: 100 })]))
        .success,
    ).toBe(false);
    expect(await db.rows('select id from isam')).toEqual(['1', '2']);
  });
});
