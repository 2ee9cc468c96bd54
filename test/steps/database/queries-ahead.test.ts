/** Queries that are sent together give what each gives by itself. */
import { expect } from '@jest/globals';
import { dbStep, errorHop, numbered, onDatabases } from '../../support/databases';
import { grid, step } from '../../support/definitions';

const range = (length: number) => Array.from({ length }, (_, at) => at + 1);
const join = (sql: string, rowlimit = 0) =>
  dbStep('query', 'DBJoin', { sql, rowlimit, parameter: { field: { name: 'id' } } });
const input = (sql: string, limit = 0) =>
  dbStep('query', 'TableInput', { sql, limit, lookup: 'rows', execute_each_row: true });
const ids = (values: number[]) =>
  grid(
    'rows',
    { id: 'Integer' },
    values.map((id) => [id]),
  );

onDatabases(['postgres', 'mysql'], (db) => {
  const digits = () => db.table('n int', range(30).join('), ('));

  for (const [name, query] of Object.entries({ 'Database join': join, 'Table input': input })) {
    db.test(`${name} heeds its limit for each row, whatever the query's own`, async () => {
      const table = await digits();
      for (const own of ['', 'limit 5']) {
        const sql = `select n from ${table} where n < ? order by n desc ${own}`;
        const { output } = await db.succeeds([ids(range(30)), query(sql, 2)], { tap: 'query' });
        expect(output.map(({ n }) => n)).toEqual(
          range(30).flatMap((id) => [id - 1, id - 2].filter((n) => n > 0)),
        );
      }
    });

    db.test(`${name} gives all of a long result among short ones`, async () => {
      const table = await digits();
      const sql = `select a.n + 30 * b.n - 30 as n from ${table} a, ${table} b
        where a.n + 30 * b.n - 30 <= ? order by 1`;
      const counts = range(200).map((at) => (at === 150 ? 900 : 1));
      const { output } = await db.succeeds([ids(counts), query(sql)], { tap: 'query' });
      expect(output.map(({ n }) => n)).toEqual(counts.flatMap(range));
    });
  }

  db.test('Database join rejects just the row whose query fails', async () => {
    const table = await digits();
    const sql = `select (select n from ${table} where n = 1 or n * 10 = ?) as n`;
    const steps = [numbered(25), join(sql), step('bad', 'Dummy')];
    const { output } = await db.succeeds(steps, { tags: errorHop('query'), tap: 'bad' });
    expect(output.map(({ id }) => id)).toEqual([20]);
    expect((await db.run(steps.slice(0, 2))).errors).toEqual([expect.stringContaining('row 20')]);
  });
});

onDatabases(['postgres'], (db) => {
  db.test('a query that writes runs once for each row', async () => {
    const table = await db.table('id serial');
    const sql = `select nextval('${table}_id_seq') as n where ? > 0`;
    const { output } = await db.succeeds([numbered(40), join(sql, 1)], { tap: 'query' });
    expect(output.map(({ n }) => n)).toEqual(range(40));
  });
});
