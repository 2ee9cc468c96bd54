import { expect } from '@jest/globals';
import { answers, createDatabase } from '../conformance/databases';
import { messages, onRedis, TestCluster } from '../support/cluster';
import {
  callEntry,
  entry,
  grid,
  job,
  logEntry,
  parameters,
  script,
  step,
  type Tags,
  textOutput,
  transformation,
} from '../support/definitions';
import { closedGate } from '../support/gate';
import { needs } from '../support/needs';

const REMOTE = { slave_server_name: 'any' };
const ids = (count: number) => Array.from({ length: count }, (_, id) => [id + 1]);
const rowsOf = (count: number) =>
  transformation([grid('ids', { id: 'Integer' }, ids(count)), step('keep', 'RowsToResult')]);
const fromResult = step('rows', 'RowsFromResult');
const perRow = (file: string, tags: Tags = {}) =>
  job([
    callEntry('ids', 'ids.ktr'),
    callEntry('each', file, {
      exec_per_row: true,
      parameters: { pass_all_parameters: true, parameter: { name: 'ID', stream_name: 'id' } },
      ...tags,
    }),
  ]);
const writesOwnFile = (...before: Tags[]) =>
  transformation(
    [
      fromResult,
      ...before,
      textOutput('out', 'out-${ID}', { file: { do_not_open_new_file_init: true } }),
    ],
    undefined,
    { info: parameters({ ID: '' }) },
  );

async function bringsAllBack(cluster: TestCluster): Promise<void> {
  const { box } = cluster;
  const setVariable = { field_name: 'price', variable_name: 'PRICE', variable_type: 'ROOT_JOB' };
  box.write(
    'inner.ktr',
    transformation(
      [
        grid(
          'one',
          {
            price: { type: 'BigNumber', format: '0.00' },
            big: 'Integer',
            day: { type: 'Date', format: 'yyyy-MM-dd' },
          },
          [['1.50', '9007199254740993', '2024-03-10']],
        ),
        step('set', 'SetVariable', { fields: { field: setVariable }, use_formatting: true }),
        textOutput('out', 'written-${WHO}', { file: { add_to_result_filenames: true } }),
        step('keep', 'RowsToResult'),
      ],
      undefined,
      { info: { log: { write: 'out' } } },
    ),
  );
  box.write('sub.kjb', job([callEntry('inner', '${Internal.Entry.Current.Directory}/inner.ktr')]));
  const files = [
    step('files', 'FilesFromResult'),
    step('names', 'SelectValues', { fields: { field: { name: 'filename' } } }),
    textOutput('list', 'files'),
  ];
  box.write(
    'after.ktr',
    transformation(
      [fromResult, textOutput('out', 'rows'), ...files],
      ['rows > out', 'files > names', 'names > list'],
    ),
  );
  const zone = entry('zone', 'EVAL', { script: 'new Date(0).getHours() == 0' });
  box.write('zone.kjb', job([zone]));
  const counted = entry('counted', 'EVAL', { script: 'lines_written == 1' });
  const entries = [
    callEntry('sub', 'sub.kjb', REMOTE),
    counted,
    callEntry('zone', 'zone.kjb', REMOTE),
    logEntry('say', 'price ${PRICE}'),
    callEntry('after', 'after.ktr', { run_configuration: 'Carte' }),
  ];
  box.write('main.kjb', job(entries, undefined, parameters({ WHO: 'ann' })));
  await cluster.addWorkers(1);
  const remote = await cluster.run('main.kjb');
  const written = ['written-ann', 'rows', 'files'].map((name) => box.read(name));
  expect(remote).toMatchObject({ code: 0, stderr: '' });
  expect(remote.stdout).toMatch(
    /Running sub.kjb on the worker[^]*price 1.50[^]*Running after.ktr on the worker/,
  );
  expect(written[0]).toBe(written[1]);
  expect(written.slice(1)).toEqual([
    'price;big;day\n1.50;9007199254740993;2024-03-10\n',
    'filename\nwritten-ann\n',
  ]);
  // Steps that are not linked end in any order.
  expect(messages(remote).sort()).toEqual(messages(await cluster.runLocally('main.kjb')).sort());
  expect(await cluster.stopWorkers()).toMatchObject([{ code: 0 }]);
}

onRedis(
  "a remote entry's rows, files, counters, variables and log come back, and Redis is left empty",
  async (cluster) => {
    await bringsAllBack(cluster);
    expect(cluster.redis('keys', '*')).toBe('');
  },
);

needs('postgres', await answers('postgres'))('PostgreSQL can hold the queue', async () => {
  const { properties, drop } = await createDatabase('postgres', '');
  const { DB_USER, DB_HOST, DB_PORT, DB_NAME } = properties;
  await bringsAllBack(
    new TestCluster(`postgres://${DB_USER}@${DB_HOST}:${DB_PORT}/${DB_NAME}`),
  ).finally(drop);
});

onRedis(
  'three workers give the local result for every row, in row order, also when one is killed',
  async (cluster) => {
    const { box } = cluster;
    box.write('ids.ktr', rowsOf(9));
    const gate = await closedGate();
    box.write(
      'each.ktr',
      transformation([
        fromResult,
        gate.step('pause'),
        script('writeToLog("m", "square " + id * id)'),
      ]),
    );
    box.write(
      'each.kjb',
      job(
        [callEntry('square', 'each.ktr'), logEntry('say', 'done ${ID}')],
        undefined,
        parameters({ ID: '' }),
      ),
    );
    box.write('main.kjb', perRow('each.kjb'));
    await cluster.addWorkers(3);
    const run = cluster.start('main.kjb');
    // Each worker now holds a row, of which it has told nothing.
    await gate.reached(3);
    await cluster.workers[0].kill();
    gate.open();
    const remote = await run.ended;
    const told = (lines: string[]) => lines.filter((line) => /square \d|done \d/.test(line));
    expect(remote).toMatchObject({ code: 0, stderr: expect.stringContaining('so it runs again') });
    expect(new Set(remote.stdout.match(/worker \S+\/\d+\n/g)).size).toBe(3);
    expect(told(messages(remote))).toEqual(told(messages(await cluster.runLocally('main.kjb'))));
    expect(told(messages(remote))).toHaveLength(18);
  },
);

onRedis('no row after a failing one leaves a trace', async (cluster) => {
  cluster.box.write('ids.ktr', rowsOf(6));
  cluster.box.write(
    'each.ktr',
    transformation([fromResult, script('println("row " + id); if (id == 3) throw "bad row"')]),
  );
  cluster.box.write('main.kjb', perRow('each.ktr'));
  await cluster.addWorkers(2);
  const remote = await cluster.run('main.kjb', '-summary=summary.json');
  expect(remote.code).toBe(1);
  expect(JSON.parse(cluster.box.read('summary.json'))).toMatchObject({
    errors: [expect.stringMatching(/each.ktr, step "script".*bad row/)],
    steps: expect.arrayContaining([
      expect.objectContaining({ name: 'script', executions: 3, read: 3, written: 2 }),
    ]),
  });
  expect(messages(remote)).toEqual(messages(await cluster.runLocally('main.kjb')));
});

onRedis(
  'rows that write run one after the other, unless they are said to be independent',
  async (cluster) => {
    const { box } = cluster;
    box.write('ids.ktr', rowsOf(4));
    box.write(
      'each.ktr',
      writesOwnFile(script('if (id == 2 && getVariable("FAIL", "") == "Y") throw "bad row"')),
    );
    box.write('fail.properties', 'FAIL=Y');
    box.write('main.kjb', perRow('each.ktr'));
    await cluster.addWorkers(2);
    const careful = await cluster.run('main.kjb', '-paramfile=fail.properties');
    expect(careful.stdout).toContain(
      'From row 1 on, the rows run one after the other because of step "out" of each.ktr',
    );
    expect([careful.code, ...ids(4).map((id) => box.exists(`out-${id}`))]).toEqual([
      1,
      true,
      false,
      false,
      false,
    ]);
    box.write('main.kjb', perRow('each.ktr', { ...REMOTE, wait_until_finished: false }));
    const independent = await cluster.run('main.kjb');
    expect(independent.stdout).not.toContain('one after the other');
    expect(ids(4).map((id) => box.read(`out-${id}`))).toEqual(ids(4).map((id) => `id\n${id}\n`));
  },
);

onRedis(
  'a row sees the variables that the row before it has set',
  async (cluster) => {
    const { box } = cluster;
    box.write('ids.ktr', rowsOf(3));
    const append = {
      variable_name: 'SEEN',
      variable_value: '${SEEN}${ID}',
      variable_type: 'CURRENT_JOB',
    };
    const entries = [
      entry('set', 'SET_VARIABLES', { replacevars: true, fields: { field: append } }),
      logEntry('say', 'seen ${SEEN}.'),
    ];
    box.write('each.kjb', job(entries, undefined, parameters({ ID: '' })));
    box.write('main.kjb', perRow('each.kjb'));
    await cluster.addWorkers(2);
    const { stdout } = await cluster.run('main.kjb');
    expect(stdout).toContain(
      'From row 2 on, the rows run one after the other because of a variable',
    );
    expect(stdout.match(/seen .*/g)).toEqual(['seen 01.', 'seen 012.', 'seen 0123.']);
  },
  { SEEN: '0' },
);
