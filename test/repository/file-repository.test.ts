import { expect, test } from '@jest/globals';
import { configure, openRepository, run } from '../../src';
import { parseXml } from '../../src/core/model/xml';
import {
  entry,
  grid,
  job,
  logEntry,
  step,
  type Tags,
  transformation,
  xml,
} from '../support/definitions';
import { outcomeOf, Sandbox } from '../support/sandbox';

const sqlite = (database: string) => ({
  name: 'db',
  type: 'SQLITE',
  database: `\${DIR}/${database}`,
});
const call = (tags: Tags) => job([entry('call', 'JOB', tags)]);

function site(files: Record<string, string> = {}): Sandbox {
  const repository = [
    {
      id: 'KettleFileRepository',
      name: 'main',
      description: 'Files',
      base_directory: '${DIR}/repo',
    },
    { id: 'KettleFileRepository', name: 'gone', base_directory: '${DIR}/gone' },
    { id: 'PentahoEnterpriseRepository', name: 'server' },
  ];
  return new Sandbox({
    '.kettle/repositories.xml': xml({ repositories: { repository } }),
    'repo/etl/load.ktr': transformation([grid('rows', { word: 'String' }, [['needle']])]),
    'repo/etl/Daily/a.kjb': job([logEntry('say', 'a ran')]),
    'repo/etl/Daily/b.kjb': job([logEntry('say', 'b ran')]),
    ...files,
  });
}

async function runIn(sandbox: Sandbox, definition: string, tap?: string) {
  configure({ KETTLE_HOME: sandbox.dir, DIR: sandbox.dir });
  const repository = await openRepository('main');
  return sandbox.run(definition, { repository, tap }).finally(() => repository.close());
}

test.each([
  ['pan', '-listrep', '#1 : main [Files]\n#2 : gone [gone]\n#3 : server [server]\n', 0],
  ['kitchen', '-listrep', 'List of repositories:\n#1 : main [Files]  id=KettleFileRepository\n', 7],
  ['kitchen', '-rep=MAIN -dir=/etl/daily/ -listjobs', 'a\nb\n', 0],
  ['pan', '-rep=main -dir=etl -listdir', 'Daily\n', 0],
  ['pan', '-rep=main -dir=/none -listtrans', 'has no directory /none', 7],
  ['pan', '-rep=main -dir=/etl -trans=laod', 'did you mean "load"?', 1],
  ['pan', '-trans=load', 'no repository is named', 7],
  ['kitchen', '-rep=gone -job=a', 'gone does not exist', 7],
  ['pan', '-rep=server -trans=load', 'give that file as -rep=FILE.xml', 8],
  ['pan', '-rep=main -search=needle', '/etl/load', 0],
  ['pan', '-rep=main -dir=/etl -trans=load -preview=rows', 'needle', 0],
  ['kitchen', '-rep=main -dir=/etl/daily -job=a -graph', 'say', 0],
] as const)('%s %s', async (tool, args, text, code) => {
  const outcome = await site()[tool](...args.split(' '));
  expect(outcome.stdout + outcome.stderr).toContain(text);
  expect(outcome.code).toBe(code);
});

test('a repository that cannot be opened is reported in the summary', async () => {
  const sandbox = site();
  await sandbox.kitchen('-rep=gone', '-job=a', '-summary=summary.json');
  expect(sandbox.read('summary.json')).toContain('gone does not exist');
});

test('the environment overrules -rep, where that is allowed', async () => {
  const args = ['-rep=gone', '-dir=/etl', '-trans=load', '-allow=ignored-settings'];
  const { code, stdout, stderr } = await outcomeOf(
    site().spawn('pan', args, { KETTLE_REPOSITORY: 'main' }),
  );
  expect(stdout + stderr).toContain('-allow=ignored-settings was used 1 time');
  expect(code).toBe(0);
});

test('a .kdb connection comes before those of shared.xml and of the file', async () => {
  const sandbox = site({
    'repo/db.kdb': xml({ connection: sqlite('kdb.db') }),
    '.kettle/shared.xml': xml({ sharedobjects: { connection: sqlite('shared.db') } }),
    'repo/make.kjb': job(
      [entry('make', 'SQL', { connection: 'db', sql: 'create table t (a int)' })],
      undefined,
      {
        connection: sqlite('own.db'),
      },
    ),
  });
  expect((await runIn(sandbox, call({ jobname: 'make', directory: '/' }))).success).toBe(true);
  expect(['kdb.db', 'shared.db', 'own.db'].filter((name) => sandbox.exists(name))).toEqual([
    'kdb.db',
  ]);
});

test.each([
  [{ jobname: 'a', job_object_id: '/etl/Daily/b.kjb' }, 'a ran'],
  [{ jobname: 'Daily/a', directory: '/etl/' }, 'a ran'],
  [{ job_object_id: '/etl/Daily/b.kjb' }, 'b ran'],
  [{}, 'c ran'],
])('a Job entry takes the name, then the id, then the file: %j', async (names, said) => {
  const sandbox = site({ 'repo/c.kjb': job([logEntry('say', 'c ran')]) });
  for (const specification_method of ['rep_name', 'rep_ref', 'filename']) {
    const tags = { directory: '/etl/Daily', filename: '/c.kjb', specification_method, ...names };
    expect((await runIn(sandbox, call(tags))).log).toContain(said);
  }
});

test('a name that is not found does not fall back on a left-over file', async () => {
  const sandbox = site({ 'c.kjb': job([logEntry('say', 'c ran')]) });
  const { log } = await runIn(sandbox, call({ jobname: 'lost', filename: sandbox.path('c.kjb') }));
  expect(log).toContain('the job /lost is not in the repository main');
});

test('no name leads out of the folder', async () => {
  const sandbox = site({ 'outside.kjb': job([logEntry('say', 'it ran')]) });
  expect((await sandbox.kitchen('-rep=main', '-dir=/..', '-job=../outside')).code).toBe(7);
});

test('the library runs what it loads from a repository', async () => {
  const { dir } = site();
  configure({ KETTLE_HOME: dir, DIR: dir });
  const repository = await openRepository('main');
  const { steps } = await run((await repository.load('transformation', '/etl', 'load'))!, {
    repository,
  });
  expect(steps).toMatchObject([{ name: 'rows', written: 1 }]);
});

test('Get repository names lists what its masks let through', async () => {
  const file = {
    directory: '/etl',
    name_mask: '.*',
    exclude_name_mask: 'b',
    include_subfolders: true,
  };
  const names = transformation([
    step('names', 'GetRepositoryNames', { file, rownum: true, rownum_field: 'nr' }),
  ]);
  expect((await runIn(site(), names, 'names')).output).toMatchObject([
    {
      object: '/etl/load',
      directory: '/etl',
      object_type: 'transformation',
      object_id: '/etl/load.ktr',
      nr: 1,
    },
    {
      object: '/etl/Daily/a',
      name: 'a',
      object_type: 'job',
      modified_date: expect.any(Date),
      nr: 2,
    },
  ]);
});

test('Check if connected to repository compares its name', async () => {
  const check = (repname: string) =>
    job([entry('check', 'CONNECTED_TO_REPOSITORY', { isspecificrep: true, repname })]);
  expect((await runIn(site(), check('main'))).success).toBe(true);
  expect((await runIn(site(), check('other'))).log).toContain(
    'the repository is "main", not "other"',
  );
  expect((await site().run(check('main'))).log).toContain('the run has no repository');
});

const exporting = (tags: Tags) =>
  job([entry('export', 'EXPORT_REPOSITORY', { repositoryname: 'main', ...tags })]);

test('Export repository writes the jobs, or a file for each top directory', async () => {
  const sandbox = site();
  await sandbox.run(exporting({ export_type: 'export_jobs', targetfilename: '${DIR}/jobs.xml' }));
  const root = parseXml(sandbox.read('jobs.xml'), '');
  expect(root.all('transformations/transformation')).toEqual([]);
  expect(
    root.all('jobs/job').map((node) => `${node.get('directory')} ${node.get('name')}`),
  ).toEqual(['/etl/Daily a', '/etl/Daily b']);
  const byFolder = {
    export_type: 'export_by_folder',
    targetfilename: '${DIR}/out',
    createfolder: true,
    newfolder: true,
  };
  await sandbox.run(exporting(byFolder));
  expect(sandbox.read('out/etl/etl.xml')).toContain('needle');
});

test('an export that fails leaves the earlier one', async () => {
  const sandbox = site({ 'repo/broken.ktr': '<transformation>', 'all.xml': 'earlier' });
  const { success, log } = await sandbox.run(exporting({ targetfilename: '${DIR}/all.xml' }));
  expect(log).toContain('the transformation /broken cannot be exported');
  expect([success, sandbox.read('all.xml')]).toEqual([false, 'earlier']);
});
