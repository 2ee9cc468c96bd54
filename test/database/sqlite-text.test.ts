import { expect, test } from '@jest/globals';
import { step, textOutput, transformation } from '../support/definitions';
import { Sandbox } from '../support/sandbox';

const connection = { name: 'db', type: 'SQLITE', database: '${DIR}/test.db' };

function select(setup: string, sql: string, allow: string[] = []) {
  const steps = [
    step('fill', 'ExecSQL', { connection: 'db', sql: setup }),
    step('read', 'TableInput', { connection: 'db', sql }),
  ];
  return new Sandbox().run(transformation(steps, [], { connection }), { tap: 'read', allow });
}

test('a text that is not UTF-8 is read with replacement characters, where that is allowed', async () => {
  const { success, output } = await select(
    `create table t (id int, town text);
     insert into t values (1, cast(x'5afc72696368' as text)), (2, 'ÿ41 😀'),
       (3, null), (4, cast(x'a9' as text))`,
    'select id, town, town from t order by id desc; -- latest first',
    ['garbled-text'],
  );
  expect(success).toBe(true);
  expect(output.map(({ town }) => town)).toEqual(['\ufffd', null, 'ÿ41 😀', 'Z\ufffdrich']);
  expect(output[2].town_1).toBe('ÿ41 😀');
});

test.each(['text', 'int', 'date'])(
  'bad bytes in a column of type %s fail only if used',
  async (type) => {
    const sql = `create table t (id int, x ${type}); insert into t values (1, cast(x'5afc' as text))`;
    const run = (name: string) => {
      const steps = [
        step('fill', 'ExecSQL', { connection: 'db', sql }),
        step('read', 'TableInput', { connection: 'db', sql: 'select id, x from t' }),
        textOutput('write', '${DIR}/out', { fields: { field: { name } } }),
      ];
      return new Sandbox().run(transformation(steps, ['read > write'], { connection }));
    };
    expect((await run('x')).errors).toEqual([expect.stringMatching(/field "x".*Z\ufffd/)]);
    if (type !== 'date') {
      expect(await run('id')).toMatchObject({ errors: [], warnings: [] });
    }
  },
);

test('a database in UTF-16 keeps its texts', async () => {
  const setup =
    "pragma encoding = 'UTF-16'; create table t (town text); insert into t values ('ÿ41')";
  expect((await select(setup, 'select town from t')).output).toEqual([{ town: 'ÿ41' }]);
});
