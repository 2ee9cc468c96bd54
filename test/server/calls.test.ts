import { beforeAll, expect, test } from '@jest/globals';
import fs from 'node:fs';
import { execFileSync } from 'node:child_process';
import {
  callEntry,
  entry,
  grid,
  job,
  logEntry,
  parameters,
  step,
  texts,
  textOutput,
  transformation,
  waitEntry,
  xml,
} from '../support/definitions';
import { hasCommand, needs } from '../support/needs';
import { HOST } from '../support/servers';
import { Carte } from './carte';

const abort = step('fail', 'Abort', { row_threshold: 0 });
const toServlet = textOutput('out', 'unused', { file: { name: '', servlet_output: true } });
const FILES = {
  'repo/night/say.kjb': job(
    [logEntry('say', '${DAY} and ${EXTRA}')],
    undefined,
    parameters({ DAY: 'none' }),
  ),
  'repo/night/fail.kjb': job([entry('fail', 'ABORT')]),
  'repo/night/rows.ktr': transformation([texts('a', 'b'), step('end', 'Dummy')]),
  'repo/night/broken.ktr': transformation([texts('a'), abort]),
  'repo/night/reply.ktr': transformation([texts('é', 'b'), toServlet]),
  'false.kjb': job([entry('test', 'FILE_EXISTS', { filename: 'lost' })]),
  'wait.kjb': job([
    entry('note', 'SHELL', { insertScript: true, script: 'echo $PPID > pid' }),
    waitEntry('wait'),
  ]),
  'json.ktr': transformation([
    texts('a'),
    step('out', 'JsonOutput', {
      operation_type: 'writetofile',
      jsonBloc: 'data',
      nrRowsInBloc: 0,
      file: { servlet_output: true },
      fields: { field: { name: 's', element: 's' } },
    }),
  ]),
  'xml.ktr': transformation([
    texts('a'),
    step('out', 'XMLOutput', {
      xml_main_element: 'all',
      xml_repeat_element: 'row',
      file: { servlet_output: true },
    }),
  ]),
  'half.ktr': transformation([
    step('many', 'RowGenerator', {
      limit: 50_000,
      fields: { field: { name: 's', type: 'String', nullif: 'x' } },
    }),
    toServlet,
    step('fail', 'Abort', { row_threshold: 40_000 }),
  ]),
  'endless.ktr': transformation([
    step('many', 'RowGenerator', {
      never_ending: true,
      interval_in_ms: 10,
      row_time_field: 'now',
      last_time_field: 'last',
    }),
    step('end', 'Dummy'),
  ]),
  '.kettle/repositories.xml': xml({
    repositories: {
      repository: { id: 'KettleFileRepository', name: 'files', base_directory: 'repo' },
    },
  }),
  'carte.xml': xml({
    slave_config: { slaveserver: { hostname: HOST, port: 0 }, repository: { name: 'files' } },
  }),
};
const AIRFLOW = { rep: 'files', user: 'admin', pass: 'hidden-word', level: 'Basic' };
const posted = (kind: string, definition: string, settings = '') => ({
  method: 'POST',
  body: `<${kind}_configuration>${definition}<${kind}_execution_configuration>${settings}</${kind}_execution_configuration></${kind}_configuration>`,
});

let carte: Carte;
beforeAll(async () => void (carte = await Carte.start(FILES, ['carte.xml'])));

test("Airflow's job operator runs a job with its parameters and variables, and gets each line once", async () => {
  const id = await carte.startJob({ ...AIRFLOW, job: '/night/say', DAY: 'Monday', EXTRA: 'more' });
  const { end, log } = await carte.follow('jobStatus', { name: 'say', id });
  expect(end).toBe('Finished');
  expect(log.match(/Monday and more/g)).toHaveLength(1);
});

test.each([[{ ...AIRFLOW, job: '/night/fail' }], [{ job: 'false.kjb' }]])(
  'a job that fails has errors: %j',
  async (query) => {
    const { end, xml } = await carte.follow('jobStatus', { id: await carte.startJob(query) });
    expect([end, xml.get('result/result'), xml.get('result/nr_errors')]).toEqual([
      'Finished (with errors)',
      'N',
      '1',
    ]);
  },
);

test("Airflow's transformation operator finds its run by the file's name", async () => {
  expect((await carte.call('executeTrans', { ...AIRFLOW, trans: '/night/rows' })).status).toBe(200);
  const { end, xml } = await carte.follow('transStatus', { name: 'rows' });
  const steps = xml
    .all('stepstatuslist/stepstatus')
    .map((one) => [one.get('stepname'), one.get('linesWritten')]);
  expect([end, steps]).toEqual([
    'Finished',
    [
      ['in', '2'],
      ['end', '2'],
    ],
  ]);
  expect((await carte.call('executeTrans', { ...AIRFLOW, trans: '/night/broken' })).status).toBe(
    500,
  );
  expect((await carte.follow('transStatus', { name: 'broken' })).end).toBe(
    'Finished (with errors)',
  );
});

test("runJob and runTrans use the server's repository", async () => {
  const started = await carte.call('runJob', { job: '/night/say' });
  expect((await carte.follow('jobStatus', { id: started.xml.get('id') })).log).toContain(
    'none and',
  );
  expect((await carte.call('runTrans', { trans: '/night/rows' })).xml.get('message')).toBe(
    'Transformation started',
  );
  expect((await carte.call('runTrans', { trans: '/night/reply' })).text).toBe('s\né\nb\n');
});

test('output to the servlet is the reply, which breaks off if the run fails', async () => {
  expect((await carte.call('executeTrans', { trans: 'json.ktr' })).text).toBe(
    '{"data":[{"s":"a"}]}',
  );
  expect((await carte.call('executeTrans', { trans: 'xml.ktr' })).text).toContain(
    '<row><s>a</s></row>',
  );
  await expect(carte.call('executeTrans', { trans: 'half.ktr' })).rejects.toThrow();
  expect((await carte.box.pan('-file=json.ktr')).stderr).toContain('it writes to the servlet');
});

test.each([
  ['executeJob', { ...AIRFLOW, job: '/night/lost' }, 404, 'is not in the repository files'],
  ['executeJob', { rep: 'other', job: 'a' }, 404, 'other'],
  ['executeJob', {}, 400, 'the parameter job is missing'],
  ['executeJob', { job: 'false.kjb', level: 'Loud' }, 400, 'is no log level'],
  ['jobStatus', { name: 'never', xml: 'Y' }, 404, 'is not known'],
  ['sniffStep', {}, 501, '"/kettle/sniffStep/" is not served'],
])('%s %j is refused', async (call, query, code, message) => {
  const { status, xml } = await carte.call(call, query);
  expect([status, xml.get('result'), xml.get('message')]).toEqual([
    code,
    'ERROR',
    expect.stringContaining(message),
  ]);
});

test("a registered transformation gets the caller's result rows, and hands back its own", async () => {
  const types = {
    s: 'String',
    n: 'Integer',
    x: 'Number',
    d: 'BigNumber',
    b: 'Boolean',
    t: { type: 'Date', format: 'yyyy-MM-dd' },
  };
  const row = ['<é&>', '9007199254740993', '0.1', '1.50', 'Y', '2024-02-29'];
  const perform = async (steps: object[], settings: string) => {
    const { xml } = await carte.call(
      'registerTrans',
      {},
      posted('transformation', transformation(steps), settings),
    );
    const query = { id: xml.get('id') };
    expect((await carte.call('transStatus', { ...query, xml: 'Y' })).xml.get('status_desc')).toBe(
      'Waiting',
    );
    for (const call of ['prepareExec', 'startExec']) {
      expect((await carte.call(call, query)).xml.get('result')).toBe('OK');
    }
    const result = (await carte.follow('transStatus', query)).xml.find('result')!;
    expect((await carte.call('removeTrans', query)).status).toBe(200);
    expect((await carte.call('transStatus', query)).status).toBe(404);
    return result;
  };
  const keep = step('keep', 'RowsToResult');
  const first = await perform([grid('in', types, [row]), keep], '');
  const second = await perform([step('in', 'RowsFromResult'), keep], first.toString());
  expect(second.all('result-rows/row-data/value-data').map(({ text }) => text)).toEqual([
    ...row.slice(0, 4),
    'true',
    '2024/02/29 00:00:00.000',
  ]);
});

needs('zip', hasCommand('zip'))('a package runs with the files that it holds', async () => {
  const { box } = carte;
  box.write('p/main.kjb', job([callEntry('call', '${Internal.Job.Filename.Directory}/sub.kjb')]));
  box.write('p/sub.kjb', job([logEntry('say', 'packed ${WORD}')]));
  const variables = { variable: { name: 'WORD', value: 'well' } };
  box.write(
    'p/__job_execution_configuration__.xml',
    xml({ job_execution_configuration: { variables } }),
  );
  const body = execFileSync('zip', ['-qr', '-', '.'], { cwd: box.path('p') });
  const { xml: reply } = await carte.call(
    'registerPackage',
    { type: 'job', load: 'main.kjb' },
    { method: 'POST', body },
  );
  await carte.call('startJob', { id: reply.get('id') });
  expect(await carte.follow('jobStatus', { id: reply.get('id') })).toMatchObject({
    end: 'Finished',
    log: expect.stringContaining('packed well'),
  });
});

test('a run can be stopped, also at its sources alone', async () => {
  const id = await carte.startJob({ job: 'wait.kjb' });
  expect((await carte.call('removeJob', { id })).status).toBe(409);
  await carte.call('stopJob', { name: 'wait' });
  expect((await carte.follow('jobStatus', { id })).end).toBe('Stopped');
  const { xml } = await carte.call(
    'registerTrans',
    {},
    posted('transformation', FILES['endless.ktr']),
  );
  await carte.call('startTrans', { id: xml.get('id') });
  await carte.call('stopTrans', { id: xml.get('id'), inputOnly: 'Y' });
  expect((await carte.follow('transStatus', { id: xml.get('id') })).end).toBe('Finished');
});

test('a killed run has failed, and the server goes on', async () => {
  fs.rmSync(carte.box.path('pid'), { force: true });
  const id = await carte.startJob({ job: 'wait.kjb' });
  while (!carte.box.exists('pid') || carte.box.read('pid') === '') {
    await carte.call('status');
  }
  process.kill(Number(carte.box.read('pid')), 'SIGKILL');
  const { end, log } = await carte.follow('jobStatus', { id });
  expect([end, log]).toEqual(['Finished (with errors)', expect.stringContaining('SIGKILL')]);
  const { xml } = await carte.call('status', { xml: 'Y' });
  expect(xml.all('jobstatuslist/jobstatus').map((one) => one.get('id'))).toContain(id);
});

test('many callers at once each get their own run', async () => {
  const one = async (n: number) => {
    const id = await carte.startJob({
      job: 'repo/night/say.kjb',
      DAY: `day${n}`,
      EXTRA: `extra${n}`,
    });
    const { end, log } = await carte.follow('jobStatus', { id });
    expect([end, log]).toEqual(['Finished', expect.stringContaining(`day${n} and extra${n}\n`)]);
  };
  await Promise.all(Array.from({ length: 20 }, (_, n) => one(n)));
});
