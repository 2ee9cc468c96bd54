import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import { configure, openRepository, prepare } from '../../src';
import { answers, createDatabase } from '../conformance/databases';
import { xml } from '../support/definitions';
import { needs } from '../support/needs';
import { ScratchRepository } from '../support/repository';
import { ROOT, Sandbox } from '../support/sandbox';

const LOGIN = ['-rep=main', '-user=admin', '-pass=admin'];

/** /etl/big keeps the numbers above 1 and below 4. */
function withFilter(): ScratchRepository & { id: number } {
  const store = new ScratchRepository();
  const id_directory = store.add('directory', { id_directory_parent: 0, directory_name: 'etl' });
  const id = store.add('transformation', { name: 'big', id_directory });
  const id_condition = store.add('condition', { operator: '-      ', negated: 'N' });
  for (const [operator, condition_function, value_str] of [
    ['-  ', '>', '1'],
    ['AND', '<', '4'],
  ]) {
    const id_value_right = store.add('value', { value_type: 'Integer', value_str, is_null: 'N' });
    store.add('condition', {
      id_condition_parent: id_condition,
      operator,
      left_name: 'n',
      condition_function,
      id_value_right,
    });
  }
  const id_step_from = store.step(id, 'rows', 'DataGrid', {
    field_name: 'n',
    field_type: 'Integer',
    nr_lines: 4,
    item_0: ['1', '2', '3', '4'],
  });
  const id_step_to = store.step(id, 'filter', 'FilterRows', { id_condition });
  store.add('trans_hop', { id_transformation: id, id_step_from, id_step_to, enabled: 1 });
  store.attributes(
    'trans',
    { id_transformation: id },
    { PARAM_KEY: ['A', 'B'], PARAM_DEFAULT: ['', 'two'] },
  );
  store.add('trans_note', {
    id_transformation: id,
    id_note: store.add('note', { value_str: 'a remark' }),
  });
  return Object.assign(store, { id });
}

test('a stored transformation runs with its condition, and changes nothing stored', async () => {
  const store = withFilter();
  const before = fs.readFileSync(store.sandbox.path('store.db'));
  const repository = await store.open();
  const definition = (await repository.load('transformation', '/ETL', 'Big'))!;
  const rows = [];
  for await (const row of prepare(definition, { repository }).rows('filter')) {
    rows.push(row);
  }
  await repository.close();
  expect(rows).toEqual([{ n: 2 }, { n: 3 }]);
  expect(definition.parameters).toMatchObject([
    { name: 'A', default: '' },
    { name: 'B', default: 'two' },
  ]);
  expect(fs.readFileSync(store.sandbox.path('store.db')).equals(before)).toBe(true);
});

test('log tables, dependencies, partitions and error handling get the tags of a file', async () => {
  const store = new ScratchRepository();
  const id_database = store.connection('logs');
  const id_transformation = store.add('transformation', {
    name: 'new',
    id_directory: 0,
    id_database_maxdate: id_database,
  });
  store.attributes(
    'trans',
    { id_transformation },
    {
      STEP_LOG_TABLE_TABLE_NAME: 'steps',
      TRANS_LOG_TABLE_CONNECTION_NAME: 'logs',
      TRANS_LOG_TABLE_TABLE_NAME: 'runs',
      TRANSLOG_TABLE_INTERVAL: '5',
      TRANS_LOG_TABLE_FIELD_ID0: 'LINES_READ',
      TRANS_LOG_TABLE_FIELD_SUBJECT0: 'a',
    },
  );
  store.add('dependency', { id_transformation, id_database, table_name: 'prices' });
  store.add('partition', {
    id_partition_schema: store.add('partition_schema', { name: 'halves' }),
    partition_id: 'P1',
  });
  store.step(id_transformation, 'a', 'Dummy', {
    PARTITIONING_METHOD: 'ModPartitioner',
    PARTITIONING_SCHEMA: 'halves',
    PARTITIONING_FIELDNAME: 'id',
    step_error_handling_source_step: 'a',
    step_error_handling_is_enabled: 'Y',
    step_error_handling_max_errors: 3,
  });
  store.add('transformation', {
    name: 'old',
    id_directory: 0,
    id_database_log: id_database,
    table_name_log: 'log3',
  });
  const repository = await store.open();
  const [current, old] = await Promise.all(
    ['new', 'old'].map((name) => repository.load('transformation', '/', name)),
  );
  await repository.close();
  const expected = {
    'log/trans-log-table/connection': 'logs',
    'log/trans-log-table/interval': '5',
    'log/trans-log-table/field/subject': 'a',
    'log/step-log-table/table': 'steps',
    'maxdate/connection': 'logs',
    'dependencies/dependency/table': 'prices',
    'partitionschemas/partitionschema/partition/id': 'P1',
  };
  expect(Object.keys(expected).map((path) => current!.node.get(`info/${path}`))).toEqual(
    Object.values(expected),
  );
  expect(current!.steps[0].partitioning).toEqual({
    method: 'ModPartitioner',
    schema: 'halves',
    field: 'id',
  });
  expect(current!.steps[0].errorHandling?.get('max_errors')).toBe('3');
  expect(['connection', 'table'].map((tag) => old!.node.get(`info/log/${tag}`))).toEqual([
    'logs',
    'log3',
  ]);
});

test('hops join the copies of an entry', async () => {
  const store = new ScratchRepository();
  const id_job = store.add('job', { name: 'twice', id_directory: 0 });
  const [id_jobentry, first] = store.entry(id_job, 'say', 'WRITE_TO_LOG');
  const second = store.add('jobentry_copy', {
    id_job,
    id_jobentry,
    id_jobentry_type: id_jobentry - 1,
  });
  store.add('job_hop', {
    id_job,
    id_jobentry_copy_from: first,
    id_jobentry_copy_to: second,
    evaluation: 'N',
  });
  const repository = await store.open();
  const { hops } = (await repository.loadById('job', String(id_job)))!;
  await repository.close();
  expect(hops).toMatchObject([
    { from: { nr: 0 }, to: { nr: 1, type: 'WRITE_TO_LOG' }, when: 'failure' },
  ]);
});

test.each([
  ['-user=admin -pass=s3cret-guess', 'the user "admin" or the password is wrong'],
  ['-user=nobody -pass=admin', 'the user "nobody" or the password is wrong'],
  ['-user=former -pass=admin', 'the user "former" is not enabled'],
  ['-dir=/', 'it needs a login'],
])('the login %s is refused', async (login, message) => {
  const store = withFilter();
  store.add('user', {
    login: 'former',
    password: '2be98afc86aa7f2e4cb79ce71da9fa6d4',
    enabled: 'N',
  });
  const { code, stdout, stderr } = await store.sandbox.pan(
    '-rep=main',
    '-trans=big',
    ...login.split(' '),
  );
  expect(stdout + stderr).toContain(message);
  expect(code).toBe(1);
});

test('the inspecting commands read a database repository', async () => {
  const store = withFilter();
  expect((await store.sandbox.pan(...LOGIN, '-search=remark')).stdout).toMatch(
    /\/etl\/big.*a remark/,
  );
  expect((await store.sandbox.pan(...LOGIN, '-check')).code).toBe(0);
  store.step(store.id, 'plugin', 'HomeMade', { colour: ['red', 'green'] });
  expect((await store.sandbox.pan(...LOGIN, '-check')).stdout).toMatch(/HomeMade is not supported/);
  const { stdout, stderr } = await store.sandbox.pan(...LOGIN, '-exprep=all.xml');
  expect(stdout + stderr).toContain('the type HomeMade is not supported');
  expect(store.sandbox.exists('all.xml')).toBe(false);
  await store.sandbox.pan(...LOGIN, '-exprep=all.xml', '-allow=ignored-failures');
  expect(store.sandbox.read('all.xml')).toMatch(/<key>colour#1<\/key>\s*<value>green</);
});

test('a stored setting that nothing reads is named, and fails a run that it could change', async () => {
  const store = withFilter();
  const { sandbox } = store;
  const run = (...more: string[]) => sandbox.pan(...LOGIN, '-dir=/etl', '-trans=big', ...more);
  const id_transformation = store.id;
  const { id_step } = store.database
    .prepare("select id_step from r_step where name = 'rows'")
    .get() as { id_step: number };
  store.attributes(
    'step',
    { id_transformation, id_step },
    { off: 'N', '_ATTR_\tplugin\tkey': 'x' },
  );
  store.step(store.id, 'idle', 'Dummy', { colour: 'red' });
  store.database.exec("update r_step set gui_draw = 'N' where name = 'idle'");
  expect((await run()).code).toBe(0);
  const checked = await run('-check');
  expect(checked.code).toBe(0);
  expect(checked.stdout).toMatch(/"rows".*setting off is not read/);
  expect(checked.stdout).toMatch(/"idle".*setting colour is not read/);

  store.attributes('step', { id_transformation, id_step }, { shuffle: 'hush' });
  const failed = await run();
  expect(failed.code).not.toBe(0);
  expect(failed.stderr).toMatch(/step "rows".*the setting shuffle/);
  expect((await run('-check')).stdout.match(/shuffle|hush/g)).toEqual(['shuffle']);
  expect((await run('-allow=ignored-settings')).code).toBe(0);
  expect((await sandbox.pan(...LOGIN, '-exprep=out/')).stderr).toMatch(
    /\/etl\/big, "rows".*shuffle/,
  );
  expect(sandbox.exists('out')).toBe(false);

  store.attributes('trans', { id_transformation }, { TURBO: 'Y' });
  expect((await run()).stderr).toContain('the setting TURBO');
});

test('a stored Transformation entry keeps its method, also in a folder made of it', async () => {
  const store = withFilter();
  const id_job = store.add('job', { name: 'night', id_directory: 0 });
  const [, from] = store.entry(id_job, 'START', 'SPECIAL', { start: 'Y' });
  const [, to] = store.entry(id_job, 'call', 'TRANS', {
    specification_method: 'rep_ref',
    trans_object_id: String(store.id),
    name: 'renamed since',
  });
  store.add('job_hop', {
    id_job,
    id_jobentry_copy_from: from,
    id_jobentry_copy_to: to,
    unconditional: 'Y',
  });
  store.connection('../dwh');
  const { sandbox } = store;
  expect((await sandbox.pan(...LOGIN, '-exprep=out/')).code).toBe(0);
  expect(sandbox.read('out/_._dwh.kdb')).toContain('<name>../dwh</name>');
  expect(sandbox.read('out/night.kjb')).toContain('<clear_rows>Y<');
  for (const repository of [LOGIN, ['-rep=out/']]) {
    const { code, stdout } = await sandbox.kitchen(...repository, '-job=night');
    expect(stdout).toMatch(/filter\.0 - Finished processing.*R=4, W=2/);
    expect(code).toBe(0);
  }
});

test.each([
  ['transformation', { name: '../../up', id_directory: 0 }, 'no file can have'],
  ['job', { name: 'etl: night', id_directory: 0 }, 'Spoon cannot open'],
  ['directory', { directory_name: '..', id_directory_parent: 0 }, 'no path can hold'],
])('a %s whose name does not fit a folder fails the export', async (table, row, said) => {
  const store = withFilter();
  store.add(table, row);
  const { code, stderr } = await store.sandbox.pan(...LOGIN, '-exprep=a/b/');
  expect(stderr).toContain(said);
  expect(code).toBe(1);
  expect(store.sandbox.exists('a')).toBe(false);
});

needs('PostgreSQL', await answers('postgres'))(
  'a session that the server has dropped is opened again',
  async () => {
    const sandbox = new Sandbox();
    const database = await createDatabase('postgres', sandbox.dir);
    try {
      const source = `${ROOT}/fixtures/conformance/repository/database-mapping`;
      await database.sql(fs.readFileSync(`${source}/setup.sql`, 'utf8'));
      const { DB_HOST: server, DB_PORT: port, DB_USER: username, DB_NAME } = database.properties;
      const connection = {
        name: 'store',
        type: 'POSTGRESQL',
        server,
        port,
        username,
        database: DB_NAME,
      };
      sandbox.write(
        '.kettle/repositories.xml',
        xml({ repositories: { connection, repository: { name: 'main', connection: 'store' } } }),
      );
      configure({ KETTLE_HOME: sandbox.dir });
      const repository = await openRepository('main', { user: 'guest', password: 'guest' });
      await database.sql(
        `select pg_terminate_backend(pid) from pg_stat_activity where datname = '${DB_NAME}' and ` +
          'pid <> pg_backend_pid()',
      );
      expect(await repository.list('directory', '/')).toEqual(['etl', 'shared']);
      await repository.close();
    } finally {
      await database.drop();
    }
  },
);
