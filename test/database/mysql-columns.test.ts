import { expect } from '@jest/globals';
import { dbStep, onDatabases } from '../support/databases';

onDatabases(['mysql'], (db) => {
  db.test('a geometry is copied as its bytes', async () => {
    const source = await db.table(
      'shape geometry',
      "ST_GeomFromText('LINESTRING(1 2,3 4)')",
      'null',
    );
    const table = await db.table('shape geometry');
    await db.succeeds([
      dbStep('read', 'TableInput', { sql: `select * from ${source}` }),
      dbStep('write', 'TableOutput', { table }),
    ]);
    expect(await db.rows(`select ST_AsText(shape) from ${table}`)).toEqual([
      'LINESTRING(1 2,3 4)',
      'null',
    ]);
  });

  db.test('a column without a name gets one', async () => {
    const read = dbStep('read', 'TableInput', { sql: "select 1 as a, ''" });
    const { output } = await db.succeeds([read], { tap: 'read' });
    expect(Object.keys(output[0])).toEqual(['a', 'Field3']);
  });
});
