import { expect, test } from '@jest/globals';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  callEntry,
  entry,
  grid,
  job,
  logEntry,
  step,
  type Tags,
  transformation,
  waitEntry,
  xml,
} from '../support/definitions';
import { jsonLines, onEachDatabase, type Site } from '../support/each-database';
import { outcomeOf, Sandbox } from '../support/sandbox';

const table = (name: string, tags: Tags = {}) => ({ connection: 'db', table: name, ...tags });
const enabled = (id: string, tags: Tags = {}) => ({ id, name: id, enabled: true, ...tags });
const rows = [grid('in', { id: 'Integer' }, [[1], [2], [3]]), step('end', 'Dummy')];
const logged = ({ connection }: Site, log: Tags, info: Tags = {}, steps = rows) =>
  transformation(steps, undefined, { connection, info: { log, ...info } });

async function create({ box, sql }: Site, file: string): Promise<void> {
  const { code, stdout, stderr } = await box.pan(`-file=${file}`, '-sql');
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  await sql(stdout.trim());
}

onEachDatabase(
  'a transformation fills all its tables, which -sql creates and -history reads',
  async (site) => {
    const { box, sql } = site;
    const log = {
      'trans-log-table': table('runs', {
        size_limit_lines: 1,
        field: [enabled('LINES_WRITTEN', { name: 'sent', subject: 'in' }), enabled('CLIENT')],
      }),
      'step-log-table': table('steps', { field: enabled('LOG_FIELD') }),
      'perf-log-table': table('speeds'),
      'channel-log-table': table('channels'),
      'metrics-log-table': table('spans'),
    };
    box.write('a.ktr', logged(site, log, { capture_step_performance: true }));
    expect(await box.pan('-file=a.ktr')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('-sql prints'),
    });
    await create(site, 'a.ktr');
    expect((await box.pan('-file=a.ktr', '-sql')).stdout).toBe('-- No table needs a change.\n');
    expect(await box.pan('-file=a.ktr')).toMatchObject({ code: 0, stderr: '' });
    await box.pan('-file=a.ktr', '-metrics');
    await box.pan('-file=a.ktr', '-preview=end');
    const [second, first, ...others] = jsonLines(await box.pan('-file=a.ktr', '-history', '-json'));
    expect(others).toEqual([]);
    expect(first).toMatchObject({
      batch: 0,
      status: 'end',
      errors: 0,
      written: 3,
      rangeStart: '1899-12-31T23:00:00.000Z',
    });
    expect(first.log).toMatch(/^.*end\.0 - Finished processing.*\n\nEND\n$/);
    expect(second).toMatchObject({ batch: 1, rangeStart: first.rangeEnd });
    expect((await box.pan('-file=a.ktr', '-history', '-rows=1')).stdout).toMatch(
      /^batch +status.*seconds\n +1 +end .*\n$/,
    );
    const counts = [
      "runs where client = 'PAN'",
      "steps where id_batch = 1 and lines_written = 3 and log_field like '%Finished%'",
      'speeds where id_batch = 1 and lines_read = 3',
      'channels where id_batch = 1 and parent_channel_id = root_channel_id',
      'spans',
    ];
    expect(await sql(counts.map((from) => `select count(*) from ${from}`).join(';\n'))).toBe(
      '2\n2\n1\n2\n6\n',
    );
  },
);

onEachDatabase('runs that start at once get different batch ids', async (site) => {
  const { box, sql } = site;
  box.write('a.ktr', logged(site, { 'trans-log-table': table('runs') }));
  const names = ['a', 'b', 'c', 'd'];
  const calls = names.map((name) => callEntry(name, '${DIR}/a.ktr'));
  const start = entry('START', 'SPECIAL', { start: true, parallel: true });
  box.write(
    'a.kjb',
    job(
      [start, ...calls],
      names.map((name) => `START > ${name}`),
    ),
  );
  await create(site, 'a.kjb');
  await Promise.all([1, 2, 3].map(() => box.kitchen('-file=a.kjb')));
  expect(
    await sql("select count(distinct id_batch), max(id_batch) from runs where status = 'end'"),
  ).toMatch(/^12.11\n$/);
});

onEachDatabase('a job is logged as running, and as stopped after a signal', async (site) => {
  const { box, sql, connection } = site;
  const tables = {
    'job-log-table': table('jobs', { interval: 1 }),
    'jobentry-log-table': table('entries'),
  };
  box.write(
    'a.kjb',
    job([waitEntry('wait'), logEntry('never', '')], undefined, { connection, ...tables }),
  );
  await create(site, 'a.kjb');
  const child = box.spawn('kitchen', ['-file=a.kjb']);
  const ending = outcomeOf(child);
  while (
    child.exitCode === null &&
    (await sql('select status from jobs').catch(String)) !== 'running\n'
  ) {
    await sleep(100);
  }
  child.kill('SIGTERM');
  expect((await ending).code).toBe(143);
  expect(await sql('select status from jobs;\nselect count(*) from entries')).toBe('stop\n3\n');
});

const onSqlite = (name: string, body: (site: Site) => Promise<void>) =>
  onEachDatabase(name, body, ['sqlite']);

onSqlite(
  'variables name the tables, a job hands its batch id down, and one run writes the channels',
  async (site) => {
    const { box, sql, connection } = site;
    const kinds = ['JOB', 'TRANS', 'CHANNEL'];
    const lines = kinds.map(
      (kind) => `KETTLE_${kind}_LOG_DB=db\nKETTLE_${kind}_LOG_TABLE=${kind}_log\n`,
    );
    box.write('.kettle/kettle.properties', lines.join(''));
    box.write('.kettle/shared.xml', xml({ sharedobjects: { connection } }));
    const info = step('info', 'SystemInfo', {
      fields: { field: { name: 'passed', type: 'job batch ID' } },
    });
    box.write('a.ktr', transformation([info, step('out', 'TableOutput', table('seen'))]));
    const handing = { pass_batchid: true, 'job-log-table': '' };
    box.write('b.kjb', job([callEntry('a', box.path('a.ktr'))], undefined, handing));
    box.write('a.kjb', job([callEntry('b', box.path('b.kjb'))], undefined, handing));
    await create(site, 'a.kjb');
    await sql('insert into job_log (id_job) values (40)');
    expect((await box.kitchen('-file=a.kjb')).code).toBe(0);
    expect(await sql('select max(id_job), passed from job_log, seen')).toBe('42|41\n');
    expect(
      await sql('select logging_object_type, count(*), max(id_batch) from channel_log group by 1'),
    ).toBe('JOB|2|41\nJOBENTRY|4|41\nSTEP|2|41\nTRANS|1|41\n');
  },
);

onSqlite('records time out, but only those of the same transformation', async (site) => {
  site.box.write(
    'a.ktr',
    logged(site, { 'trans-log-table': table('runs', { timeout_days: 0.5 }) }),
  );
  await create(site, 'a.ktr');
  await site.sql(
    "insert into runs (id_batch, transname, logdate) values (1, 'test', 5), (2, 'other', 5)",
  );
  await site.box.pan('-file=a.ktr');
  expect(await site.sql('select id_batch from runs')).toBe('2\n3\n');
});

onSqlite('without a batch id, a table of Kettle 3 keeps the earlier runs', async (site) => {
  site.box.write('a.ktr', logged(site, table('runs')));
  await create(site, 'a.ktr');
  for (let run = 0; run < 2; run++) {
    await site.box.pan('-file=a.ktr');
  }
  expect(await site.sql('select status from runs order by rowid')).toBe('start\nend\nstart\nend\n');
});

onSqlite('a statement of the connection can generate the batch id', async (site) => {
  const attribute = {
    code: 'EXTRA_OPTION_SQLITE.AUTOINCREMENT_SQL_FOR_BATCH_ID',
    attribute: 'insert into ids values (null)',
  };
  const connection = { ...site.connection, attributes: { attribute } };
  site.box.write('a.ktr', logged({ ...site, connection }, { 'trans-log-table': table('runs') }));
  await create(site, 'a.ktr');
  await site.sql('create table ids (id integer primary key); insert into ids values (8)');
  await site.box.pan('-file=a.ktr');
  expect(await site.sql('select id_batch, status from runs')).toBe('9|end\n');
});

onEachDatabase('the date range ends at the newest date of a table', async (site) => {
  const maxdate = { connection: 'db', table: 'orders', field: 'changed', offset: -60 };
  site.box.write('a.ktr', logged(site, { 'trans-log-table': table('runs') }, { maxdate }));
  await create(site, 'a.ktr');
  const type = site.kind === 'postgres' ? 'timestamp' : 'datetime';
  await site.sql(
    `create table orders (changed ${type});\ninsert into orders values ('2020-01-02 10:00:00')`,
  );
  await site.box.pan('-file=a.ktr');
  expect(jsonLines(await site.box.pan('-file=a.ktr', '-history', '-json'))).toMatchObject([
    { rangeEnd: '2020-01-02T09:59:00.000Z' },
  ]);
});

onEachDatabase(
  'an older table gets what it has room for',
  async ({ box, sql, connection }) => {
    await sql(`create table jobs (id_job int, jobname text, status text, log_field varchar(20));
      create table entries (stepname text, "RESULT" boolean); create sequence ids start 70`);
    const attribute = { code: 'EXTRA_OPTION_POSTGRESQL.SEQUENCE_FOR_BATCH_ID', attribute: 'ids' };
    const tables = { 'job-log-table': table('jobs'), 'jobentry-log-table': table('entries') };
    box.write(
      'a.kjb',
      job([], [], { connection: { ...connection, attributes: { attribute } }, ...tables }),
    );
    expect(await box.kitchen('-file=a.kjb')).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('has no column'),
    });
    expect(await sql('select * from jobs; select * from entries')).toBe(
      '70|test|end|ution finished\n\nEND\n\nSTART|t\n',
    );
    expect((await box.kitchen('-file=a.kjb', '-strict')).code).toBe(1);
  },
  ['postgres'],
);

test('an unreachable log connection is refused, and an undefined one draws a warning', async () => {
  const info = { log: { 'step-log-table': table('steps') } };
  const box = new Sandbox({
    'erp.ktr': transformation(rows, undefined, { info, connection: { name: 'db', type: 'SAPR3' } }),
    'none.ktr': transformation(rows, undefined, { info }),
  });
  const refused = await box.pan('-file=erp.ktr');
  expect(refused).toMatchObject({
    code: 8,
    stderr: expect.stringMatching(/step log table.*SAPR3/),
  });
  expect(refused.stdout).not.toContain('Finished processing');
  expect(await box.pan('-file=none.ktr')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('nothing is logged'),
  });
  expect(jsonLines(await box.pan('-check', 'erp.ktr', 'none.ktr', '-json'))).toMatchObject([
    { runnable: false, findings: [{ code: 'unsupported', where: 'step log table' }] },
    { runnable: true, findings: [{ severity: 'warning', code: 'connection' }] },
  ]);
  expect(await box.pan('-file=none.ktr', '-history')).toMatchObject({ code: 7, stdout: '' });
});

onEachDatabase(
  'a lost record or an undefined connection fails a run that goes by the date range',
  async (site) => {
    const { box, sql } = site;
    const asking = (type: string) => [
      step('in', 'SystemInfo', { fields: { field: { name: 'x', type } } }),
    ];
    const errors = async (connection: string, type: string, ...allow: string[]) => {
      const log = { 'trans-log-table': table('runs', { connection }) };
      return (await box.run(logged(site, log, {}, asking(type)), { allow })).errors;
    };
    const failure = [expect.stringMatching(/loaded twice or never.*-allow=ignored-failures/)];
    box.write('a.ktr', logged(site, { 'trans-log-table': table('runs') }));
    await create(site, 'a.ktr');
    expect(await errors('db', 'start date range')).toEqual([]);
    expect(await errors('gone', 'start date range')).toEqual(failure);
    for (const status of ['start', 'end']) {
      await sql(
        `delete from runs; alter table runs add constraint no_${status} check (status <> '${status}')`,
      );
      expect(await errors('db', 'start date range')).toEqual(failure);
      expect(await errors('db', 'start date range', 'ignored-failures')).toEqual([]);
      expect(await errors('db', 'batch id')).toEqual([]);
      await sql(`alter table runs drop constraint no_${status}`);
    }
    expect(await errors('gone', 'batch id')).toEqual([]);
  },
  ['postgres'],
);
