import { expect } from '@jest/globals';
import { errorHop, onDatabases } from '../../support/databases';
import { grid, step } from '../../support/definitions';

const NAMES = ['schema', 'one', 'two', 'keys', 'skip', 'key', 'ours', 'theirs'];
const compare = step('compare', 'TableCompare', {
  reference_connection: 'db',
  compare_connection: 'db',
  reference_schema_field: 'schema',
  compare_schema_field: 'schema',
  reference_table_field: 'one',
  compare_table_field: 'two',
  key_fields_field: 'keys',
  exclude_fields_field: 'skip',
  key_description_field: 'key',
  value_reference_field: 'ours',
  value_compare_field: 'theirs',
  nr_errors_field: 'errors',
  nr_records_reference_field: 'reference',
  nr_records_compare_field: 'compared',
  nr_errors_left_join_field: 'left',
  nr_errors_inner_join_field: 'inner',
  nr_errors_right_join_field: 'right',
});

onDatabases(['sqlite', 'postgres', 'mysql'], (db) => {
  async function run(keys: string, tap: string) {
    const columns = 'id integer, word varchar(9), note varchar(9)';
    const one = await db.table(columns, "1, 'a', 'x'", "2, 'b', 'x'", "3, 'c', 'x'");
    const two = await db.table(columns, "2, 'z', 'y'", "1, 'a', 'y'");
    const fields = Object.fromEntries(NAMES.map((name) => [name, 'String']));
    const rows = grid('in', fields, [['', one, two, keys, 'note', '', '', '']]);
    const hops = ['in > compare', 'compare > good', 'compare > bad'];
    const steps = [rows, compare, step('good', 'Dummy'), step('bad', 'Dummy')];
    return (await db.succeeds(steps, { hops, tap, tags: errorHop('compare') })).output;
  }

  db.test('counts the differences', async () => {
    expect(await run('id', 'good')).toMatchObject([
      { errors: 2, reference: 3, compared: 2, left: 1, inner: 1, right: 0, key: null },
    ]);
  });

  db.test('sends each difference to the error hop', async () => {
    expect(await run('id', 'bad')).toMatchObject([
      { code: 'TAC006', key: "id = '2'", ours: "'b'", theirs: "'z'" },
      { code: 'TAC005', key: "id = '3'", ours: null },
    ]);
  });

  db.test('tells of a key that the tables lack', async () => {
    expect(await run('nr', 'bad')).toMatchObject([{ code: 'TAC002' }, { code: 'TAC003' }]);
  });
});
