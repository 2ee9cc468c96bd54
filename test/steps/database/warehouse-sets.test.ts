/** Dimensions that are written by sets end as those that are written row by row. */
import { beforeAll, expect } from '@jest/globals';
import fc from 'fast-check';
import { dbStep, onDatabases, type TestDatabase } from '../../support/databases';
import { grid, type Tags } from '../../support/definitions';
import { holds } from '../../support/properties';

const DAYS = ['01 00', '02 00', '03 00', '03 12', '04 00', '05 00', '06 00'].map(
  (day) => `2021-03-${day}`,
);
/** A field's type, its column's, and values. The column changes some, or takes them as equal. */
const KEYS = [
  ['Integer', 'int', ['1', '2', '3', '4', '5', '6', '7', '8']],
  ['Integer', 'int', ['1', '2', '3']],
  ['String', 'varchar(3)', ['a', 'b', 'c', 'd', 'e', 'f', 'g']],
  ['String', 'varchar(3)', ['a', 'A', 'a   ', 'b', 'c', 'é', 'e']],
  ['BigNumber', 'decimal(5, 1)', ['1', '1.04', '2', '2.5', '3']],
] as const;
const ATTRIBUTES = [
  ['Integer', 'int', ['1', '2', '3']],
  ['String', 'varchar(2)', ['x', 'X', 'x   ', 'é', '']],
  ['Number', 'decimal(5, 1)', ['1', '1.04', '2.5']],
  ['BigNumber', 'decimal(20, 1)', ['1', '1.04', '2.50']],
  ['Date', 'date', DAYS.slice(1, 4)],
] as const;
const FORMATS: Record<string, string> = { Date: 'yyyy-MM-dd HH', Number: '0.##' };

const among = (values: readonly string[], freq: number) =>
  fc.option(fc.constantFrom(...values), { freq });
const kinds = fc.constantFrom('Insert', 'Update', 'Punch through');

const loads = fc
  .tuple(fc.constantFrom(...KEYS), fc.constantFrom(...ATTRIBUTES))
  .chain(([key, attribute]) =>
    fc.record({
      key: fc.constant(key),
      attribute: fc.constant(attribute),
      rows: fc.array(
        fc.tuple(
          among(key[2], 30),
          among(attribute[2], 8),
          fc.integer({ min: 1, max: 30 }).map((v) => (v < 20 ? v % 2 : v)),
          fc.constantFrom(...DAYS),
          among(DAYS, 8),
        ),
        { minLength: 20, maxLength: 50, size: 'max' },
      ),
      kinds: fc.tuple(kinds, kinds),
      isSorted: fc.boolean(),
      start: fc.constantFrom('none', 'none', 'null', 'column_value'),
      times: fc.constantFrom('TIME', 'TIME', 'date'),
      commit: fc.constantFrom(0, 7, 100),
      cache: fc.constantFrom(-1, -1, 0, 2),
      keySource: fc.constantFrom('tablemax', 'tablemax', 'autoinc', 'sequence'),
      rule: fc.constantFrom('', '', '', '', 'unique (k, version)', 'unique (u)', 'check (v <> 30)'),
      hasTrigger: fc.constantFrom(false, false, false, false, true),
      batchSize: fc.constantFrom(12, 1000),
    }),
  );
type Load = typeof loads extends fc.Arbitrary<infer T> ? T : never;

const pairs = (...names: string[]) => names.map((name) => ({ name, lookup: name }));

function settingsOf(type: string, table: string, load: Load): Tags {
  const [first, second] = load.kinds;
  const updates = [first, second, 'Update'];
  return {
    ...{ table, update: true, commit: load.commit, cache_size: load.cache },
    sequence: `${table}_id_seq`,
    use_start_date_alternative: load.start !== 'none',
    start_date_alternative: load.start,
    start_date_field_name: 'start',
    fields: {
      key: type === 'DimensionLookup' ? pairs('k') : pairs('k', 'a', 'v'),
      field: pairs('a', 'v', 'u').map((pair, at) => ({ ...pair, update: updates[at] })),
      date: { name: 'day', from: 'since', to: 'until' },
      return: { name: 'id', rename: 'id', version: 'version', creation_method: load.keySource },
    },
  };
}

/** It changes what is written, so a step cannot know what a look-up would give. */
function trigger(db: TestDatabase, table: string): string {
  const start = `create trigger on_${table} before insert on ${table} for each row`;
  return db.kind === 'mysql'
    ? `${start} set new.v = 1`
    : `create function one_${table}() returns trigger language plpgsql
        as $$ begin new.v = 1; return new; end $$; ${start} execute function one_${table}()`;
}

async function outcomeOf(db: TestDatabase, type: string, load: Load, batchSize: number) {
  const { key, attribute, times, rule } = load;
  const serial = db.kind === 'mysql' ? 'int auto_increment' : 'serial';
  const table = await db.table(
    `id ${load.keySource === 'tablemax' ? 'int' : serial} primary key, k ${key[1]},
      a ${attribute[1]}, v int, u int, version int, since ${times}, until ${times}${rule && `, ${rule}`}`,
  );
  await db.sql(`create index by_${table} on ${table} (k, id)`);
  if (load.hasTrigger) {
    await db.sql(trigger(db, table));
  }
  const typed = (name: string) => ({ type: name, format: FORMATS[name] });
  const layout = {
    ...{ k: typed(key[0]), a: typed(attribute[0]), v: 'Integer' },
    ...{ day: typed('Date'), start: typed('Date'), u: 'Integer' },
  };
  const rows = load.isSorted ? load.rows.toSorted((a, b) => a[3].localeCompare(b[3])) : load.rows;
  const result = await db.run(
    [
      grid(
        'rows',
        layout,
        rows.map((row) => [...row, row[2] < 20 ? null : row[2]]),
      ),
      dbStep('write', type, settingsOf(type, table, load)),
    ],
    { batchSize, tap: 'write' },
  );
  const { input, output, updated } = result.steps.find(({ name }) => name === 'write')!;
  return {
    failure: result.errors.map((error) => /row \d+/.exec(error)?.[0] ?? error),
    counts: result.success && { input, output, updated },
    keys: result.success && result.output.map(({ id }) => id),
    table: await db.rows(`select * from ${table} order by id`),
  };
}

onDatabases(['postgres', 'mysql'], (db) => {
  // Of versions that overlap, PostgreSQL would otherwise find the one that chance has put first.
  beforeAll(async () => {
    for (const setting of db.kind === 'postgres'
      ? ['enable_seqscan', 'enable_bitmapscan', 'jit']
      : []) {
      await db.scratch?.sql(`alter database ${db.scratch.properties.DB_NAME} set ${setting} = off`);
    }
  });

  for (const [type, runs] of [
    ['DimensionLookup', 16],
    ['CombinationLookup', 6],
  ] as const) {
    db.test(`${type} gives the versions, keys and counts of one row at a time`, () =>
      holds(
        fc.asyncProperty(loads, async (load) => {
          const together = await outcomeOf(db, type, load, load.batchSize);
          expect(together).toEqual(await outcomeOf(db, type, load, 1));
        }),
        runs,
      ),
    );
  }
});

const dimension = (update: string) => (table: string) => ({
  ...{ table, update: true, commit: 1000 },
  fields: {
    key: pairs('k'),
    field: { name: 'v', lookup: 'v', update },
    date: { from: 'since', to: 'until' },
    return: { name: 'id', version: 'version' },
  },
});
const upsert = (table: string) => ({
  commit: 1000,
  lookup: {
    table,
    key: { name: 'k', field: 'k', condition: '=' },
    value: [{ name: 'k' }, { name: 'v', update: true }],
  },
});

onDatabases(['postgres', 'mysql'], (db) => {
  const columns = (v: string) => `id int, k int, v ${v}, version int, since TIME, until TIME`;
  const rowsOf = (...rows: [number, string][]) =>
    grid('rows', { k: 'Integer', v: { type: 'Number', format: '0.##' } }, rows);

  for (const [type, settings] of [
    ['DimensionLookup', dimension('Update')],
    ['InsertUpdate', upsert],
  ] as const) {
    db.test(`${type} fails at a clash that a later row would undo`, async () => {
      const table = await db.table(columns('int unique'));
      const rows = rowsOf([1, '10'], [1, '11'], [1, '20'], [2, '20'], [2, '5']);
      const { errors } = await db.run([rows, dbStep('write', type, settings(table))]);
      expect(errors).toEqual([expect.stringContaining('row 4')]);
    });

    db.test(`${type} compares a key that recurs with what the column has kept`, async () => {
      const table = await db.table(columns('decimal(5, 1)'));
      const rows = rowsOf([1, '1.04'], [1, '1.04'], [2, '1.04'], [2, '1'], [1, '1.04']);
      const { steps } = await db.succeeds([rows, dbStep('write', type, settings(table))]);
      expect(steps[1]).toMatchObject({ output: 2, updated: 2 });
    });
  }
});

onDatabases(['postgres'], (db) => {
  /** Each of 100 keys comes three times, with another value each time. */
  const recurring = grid(
    'rows',
    { k: 'Integer', v: 'Integer' },
    Array.from({ length: 300 }, (_, at) => [Math.floor(at / 3), at]),
  );
  for (const [name, type, settings, rows] of [
    ['changes in place', 'DimensionLookup', dimension('Update'), 100],
    ['new versions', 'DimensionLookup', dimension('Insert'), 300],
    ['punch-through', 'DimensionLookup', dimension('Punch through'), 100],
    ['keys that recur', 'InsertUpdate', upsert, 100],
  ] as const) {
    db.test(`${name} take a few statements for a batch`, async () => {
      const table = await db.table(
        'id int unique, k int, v int, version int, since TIME, until TIME',
      );
      await db.succeeds([recurring, dbStep('write', type, settings(table))]);
      // PostgreSQL notes in each row the statement that wrote it last.
      const [found] = await db.rows(
        `select count(*), count(distinct xmin || ' ' || cmin) <= 4 as few from ${table} where k >= 0`,
      );
      expect(found).toBe(`${rows}|true`);
    });
  }
});
