import { expect } from '@jest/globals';
import { dbStep, onDatabases } from '../../support/databases';
import { step, type Tags } from '../../support/definitions';

const TIMES = ['2021-03-04 05:06:07.123456', '2021-03-04 05:06:08.000001'];
const byTime = { field: { name: 't', ascending: true } };
const BETWEEN: Record<string, Tags> = {
  SortRows: { fields: byTime },
  Unique: { fields: byTime },
  UniqueRowsByHashSet: { fields: byTime },
  MemoryGroupBy: { group: byTime },
  GroupBy: { group: byTime },
  BlockingStep: { pass_all_rows: true },
  SelectValues: { fields: { meta: { name: 't', type: 'Timestamp' } } },
  Formula: {
    formula: { field_name: 't', formula_string: '[t]', value_type: 'Date', replace_field: 't' },
  },
  Janino: {
    formula: { field_name: 't', formula_string: 't', value_type: 'Date', replace_field: 't' },
  },
};

onDatabases(['postgres', 'mysql'], (db) => {
  const type = db.kind === 'mysql' ? 'datetime(6)' : 'timestamp';
  const attributes = { SUPPORTS_TIMESTAMP_DATA_TYPE: 'N' };
  const filled = (times: string[]) => db.table(`t ${type}`, `'${times.join("'), ('")}'`);
  const read = (table: string) =>
    dbStep('read', 'TableInput', { sql: `select t from ${table} order by t` });
  const texts = (column: string, table: string) =>
    db.rows(`select concat(${column}, '') from ${table} order by t`);
  const write = (table: string) => dbStep('write', 'TableOutput', { table });

  db.test('a Date keeps its microseconds through other steps', async () => {
    const source = await filled(TIMES);
    for (const [between, tags] of Object.entries(BETWEEN)) {
      const target = await db.table(`t ${type}`);
      await db.succeeds([read(source), step('between', between, tags), write(target)], {
        attributes,
      });
      expect([between, await texts('t', target)]).toEqual([between, TIMES]);
    }
  });

  db.test('a Date is a parameter with its microseconds', async () => {
    const source = await filled(TIMES);
    const target = await db.table(`t ${type}, same ${type}`);
    const join = dbStep('join', 'DBJoin', {
      sql: `select t as same from ${source} where t = ?`,
      parameter: { field: { name: 't', type: 'Date' } },
    });
    await db.succeeds([read(source), join, write(target)], { attributes });
    expect(await texts('same', target)).toEqual(TIMES);
  });

  db.test('steps compare Dates to the millisecond', async () => {
    const source = await filled([TIMES[0], TIMES[0].replace('456', '789')]);
    for (const between of ['Unique', 'UniqueRowsByHashSet', 'MemoryGroupBy', 'GroupBy']) {
      const target = await db.table(`t ${type}`);
      const steps = [read(source), step('between', between, BETWEEN[between]), write(target)];
      await db.succeeds(steps, { attributes });
      expect([between, (await texts('t', target)).length]).toEqual([between, 1]);
    }
  });
});
