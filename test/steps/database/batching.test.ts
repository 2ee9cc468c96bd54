/** Rows that go to a database together leave what one row at a time leaves. */
import { expect } from '@jest/globals';
import fc from 'fast-check';
import { dbStep, errorHop, onDatabases, type TestDatabase } from '../../support/databases';
import { grid, step, type Tags } from '../../support/definitions';
import { holds } from '../../support/properties';

/** A field's type, its column's, and values among which the column takes some as equal. */
const KEYS = [
  ['Integer', 'int', ['1', '2', '3', '4', '5', '6', '7', '8', '9']],
  ['Integer', 'float(24)', ['1', '2', '3', '16777216', '16777217']],
  ['String', 'varchar(9)', ['a', 'A', 'a ', 'b', 'c', 'd', 'f', 'g', '', '01', '1']],
  ['String', 'varchar(9)', ['a', 'b', 'c', 'ß', 's', 'é', 'e']],
  ['Number', 'decimal(5, 1)', ['1', '1.04', '1.06', '2', '2.5', '3', '4']],
  ['Number', 'int', ['1', '1.4', '2', '2.5', '3', '4']],
  ['Date', 'date', ['2021-03-04 00', '2021-03-04 10', '2021-03-05 00', '2021-03-06 00']],
] as const;
const TYPES = [
  'TableOutput',
  'InsertUpdate',
  'Update',
  'Delete',
  'SynchronizeAfterMerge',
  'DimensionLookup',
  'CombinationLookup',
] as const;

const loads = fc.constantFrom(...KEYS).chain((key) =>
  fc.record({
    key: fc.constant(key),
    rows: fc.array(
      fc.tuple(
        fc.option(fc.constantFrom<string>(...key[2]), { freq: 12 }),
        // The table refuses 13, and may want the others to be unique.
        fc.option(fc.integer({ min: 1, max: 40 })),
        fc.option(fc.integer({ min: 100, max: 999 }), { freq: 3 }),
        fc.constantFrom('new', 'new', 'changed', 'deleted', 'identical'),
      ),
      { minLength: 8, maxLength: 40, size: 'max' },
    ),
    commit: fc.constantFrom(0, 3, 100),
    ids: fc.constantFrom('generated', 'generated', 'mixed', 'none', 'none'),
    isUnique: fc.constantFrom(false, false, true),
    isTolerant: fc.boolean(),
    /** Each type has a switch of its own. */
    isOn: fc.boolean(),
    keySource: fc.constantFrom('tablemax', 'autoinc', 'sequence'),
  }),
);
type Load = typeof loads extends fc.Arbitrary<infer T> ? T : never;

function settingsOf(type: string, table: string, load: Load): Tags {
  const { commit, isOn } = load;
  const names = load.ids === 'mixed' ? ['k', 'v', 'id'] : ['k', 'v'];
  if (type === 'TableOutput') {
    const field = names.map((name) => ({ column_name: name, stream_name: name }));
    return {
      ...{ table, commit, use_batch: isOn, specify_fields: true, fields: { field } },
      ...{ return_keys: load.keySource === 'autoinc' && load.ids !== 'none', return_field: 'tk' },
    };
  }
  if (type.endsWith('Lookup')) {
    const fields = {
      key: (type === 'DimensionLookup' ? ['k'] : ['k', 'v']).map((name) => ({
        name,
        lookup: name,
      })),
      field: { name: 'v', lookup: 'v', update: isOn ? 'Insert' : 'Punch through' },
      date: { from: 'since', to: 'until' },
      return: { name: 'id', rename: 'tk', version: 'version', creation_method: load.keySource },
    };
    return {
      table,
      commit,
      fields,
      update: true,
      sequence: `${table}_id_seq`,
      cache_size: isOn ? 0 : -1,
    };
  }
  return {
    ...{ commit, skip_lookup: isOn, perform_lookup: isOn, error_ignored: true },
    ...{
      operation_order_field: 'op',
      order_insert: 'new',
      order_update: 'changed',
      order_delete: 'deleted',
    },
    lookup: {
      table,
      key: { name: 'k', field: 'k', condition: '=' },
      value: names.map((name) => ({ name, update: name === 'v' })),
    },
  };
}

async function outcomeOf(db: TestDatabase, type: string, load: Load, batchSize: number) {
  const [keyType, keyColumn, [firstKey, , , otherKey]] = load.key;
  const isDimension = type.endsWith('Lookup');
  const serial = db.kind === 'mysql' ? 'int auto_increment primary key' : 'serial';
  const id = load.ids === 'none' && !isDimension ? 'int' : serial;
  const sql = db.scratch!.sql;
  await sql(
    `drop table if exists t; create table t (id ${id}, k ${keyColumn},
       v int ${load.isUnique ? 'unique' : ''} check (v <> 13), version int, since date, until date)`,
  );
  if (!isDimension) {
    const literal = (text: string) =>
      `'${keyType === 'Date' ? text.slice(0, 10) : parseInt(text) || text}'`;
    await sql(`insert into t (k, v) values (${literal(firstKey)}, 1), (${literal(otherKey)}, 2)`);
  }
  const k = { type: keyType, format: { Date: 'yyyy-MM-dd HH', Number: '0.##' }[keyType as string] };
  const rows = grid('rows', { k, v: 'Integer', id: 'Integer', op: 'String' }, load.rows);
  const isTolerant = load.isTolerant && type !== 'DimensionLookup';
  const steps = [rows, dbStep('write', type, settingsOf(type, 't', load))];
  const result = await db.run(isTolerant ? [...steps, step('bad', 'Dummy')] : steps, {
    batchSize,
    tap: 'write',
    tags: isTolerant ? errorHop('write') : {},
  });
  const { input, output, updated, rejected } = result.steps.find(({ name }) => name === 'write')!;
  // One more row shows where the numbering stands.
  await sql('insert into t (version) values (-1)').catch(() => undefined);
  return {
    failure: result.errors.map((error) => /row \d+/.exec(error)?.[0] ?? error),
    counts: result.success && { input, output, updated, rejected },
    passed: result.success && result.output,
    table: (await sql('select id, k, v, version from t')).split('\n').sort(),
  };
}

onDatabases(['postgres', 'mysql'], (db) => {
  for (const type of TYPES) {
    db.test(`${type} leaves the rows, keys and counts of one row at a time`, () =>
      holds(
        fc.asyncProperty(loads, async (load) => {
          expect(await outcomeOf(db, type, load, 1000)).toEqual(await outcomeOf(db, type, load, 1));
        }),
        8,
      ),
    );
  }
});
