import { expect, test } from '@jest/globals';
import { step, transformation } from '../support/definitions';
import { Sandbox } from '../support/sandbox';

const connection = { name: 'db', type: 'SQLITE', database: '${DIR}/test.db' };

function select(setup: string, sql: string) {
  const steps = [
    step('fill', 'ExecSQL', { connection: 'db', sql: setup }),
    step('read', 'TableInput', { connection: 'db', sql }),
  ];
  return new Sandbox().run(transformation(steps, [], { connection }), { tap: 'read' });
}

test('a text that is not UTF-8 is read with replacement characters and one warning', async () => {
  const { success, output, log } = await select(
    `create table t (id int, town text);
     insert into t values (1, cast(x'5afc72696368' as text)), (2, 'ÿ41 😀'),
       (3, null), (4, cast(x'a9' as text))`,
    'select id, town, town from t order by id desc; -- latest first',
  );
  expect(success).toBe(true);
  expect(output.map(({ town }) => town)).toEqual(['\ufffd', null, 'ÿ41 😀', 'Z\ufffdrich']);
  expect(output[2].town_1).toBe('ÿ41 😀');
  expect(log.match(/the column "town" has text that is not UTF-8/g)).toHaveLength(1);
});

test('a database in UTF-16 keeps its texts', async () => {
  const setup =
    "pragma encoding = 'UTF-16'; create table t (town text); insert into t values ('ÿ41')";
  expect((await select(setup, 'select town from t')).output).toEqual([{ town: 'ÿ41' }]);
});
