import { expect } from '@jest/globals';
import { Readable } from 'node:stream';
import { messages, onRedis } from '../support/cluster';
import {
  grid,
  script,
  step,
  type Tags,
  textInput,
  textOutput,
  transformation,
} from '../support/definitions';
import { closedGate } from '../support/gate';
import { webServer } from '../support/servers';

const PARTITIONED = {
  partitioning: { method: 'ModPartitioner', schema_name: 'four', field_name: 'key' },
};
const partitionschemas = {
  partitionschema: { name: 'four', partition: ['a', 'b', 'c', 'd'].map((id) => ({ id })) },
};
const csvLine = (id: number) => `${id},${id % 23},${id % 9001 ? id % 97 : 'x'}\n`;
const HEADER = 'id,key,amount\n';
const csvLines = (count: number, first = 0) =>
  Array.from({ length: count }, (_, at) => csvLine(first + at)).join('');
const csv = (lines: number) => HEADER + csvLines(lines);
const FIELDS = { id: 'Integer', key: 'Integer', amount: 'String' };
const read = textInput('CsvInput', 'in.csv', FIELDS);
const sort = (name: string, field: string, tags: Tags = {}) =>
  step(name, 'SortRows', { fields: { field: { name: field, ascending: true } }, ...tags });
const counters = (lines: string[]) =>
  lines.filter((line) => line.includes('Finished processing')).sort();

onRedis(
  'three workers give the local result of partitioned steps, also when one is killed',
  async (cluster) => {
    const { box } = cluster;
    box.write('in.csv', csv(30_000));
    const gate = await closedGate();
    const sum = { aggregate: 'total', subject: 'amount', type: 'SUM' };
    const steps = [
      read,
      grid(
        'names',
        { key: 'Integer', name: 'String' },
        [
          [1, 'one'],
          [2, 'two'],
        ],
        { distribute: false },
      ),
      step('lookup', 'StreamLookup', {
        ...PARTITIONED,
        from: 'names',
        lookup: {
          key: { name: 'key', field: 'key' },
          value: { name: 'name', rename: 'name', type: 'String' },
        },
      }),
      step('convert', 'SelectValues', {
        ...PARTITIONED,
        fields: { meta: { name: 'amount', type: 'Integer' } },
      }),
      step('sum', 'MemoryGroupBy', {
        ...PARTITIONED,
        group: { field: [{ name: 'key' }, { name: 'name' }] },
        fields: { field: sum },
      }),
      step('log', 'WriteToLog', {
        ...PARTITIONED,
        loglevel: 'log_level_basic',
        limitRows: true,
        limitRowsNumber: 1,
        logmessage: 'summed',
      }),
      gate.step('pause', PARTITIONED),
      sort('sort', 'key'),
      textOutput('out', 'out'),
      sort('sort bad', 'id'),
      textOutput('bad', 'bad'),
    ];
    const hops =
      'read > lookup,names > lookup,lookup > convert,convert > sum,sum > log,log > pause,pause > ' +
      'sort,sort > out,convert > sort bad,sort bad > bad';
    const error = { source_step: 'convert', target_step: 'sort bad', is_enabled: true };
    box.write(
      'a.ktr',
      transformation(steps, hops.split(','), {
        info: { partitionschemas },
        step_error_handling: { error },
      }),
    );
    await cluster.addWorkers(3);
    const run = cluster.start('a.ktr');
    const [, copy] = await run.prints(/log\.(\d) - .*summed/);
    await (await cluster.workerOf(run, `copy ${copy} of .* on `)).kill();
    gate.open();
    const remote = await run.ended;
    const written = [box.read('out'), box.read('bad')];
    const local = await cluster.runLocally('a.ktr');
    expect(remote).toMatchObject({ code: 0, stderr: expect.not.stringContaining('ERROR') });
    expect(remote.stderr).toMatch(
      /lost while it ran copy \d of "lookup", "convert", "sum", "log", "pause".*runs again/,
    );
    expect(written).toEqual([box.read('out'), box.read('bad')]);
    expect(written.map((text) => text.split('\n').length - 2)).toEqual([23, 4]);
    expect(counters(messages(remote))).toEqual(counters(messages(local)));
  },
);

onRedis(
  'a step with a cluster schema fails as it does here, and one that shares a counter stays',
  async (cluster) => {
    const clustered = { cluster_schema: 'any' };
    const number = step('number', 'Sequence', {
      ...clustered,
      valuename: 'n',
      use_counter: true,
      start_at: 1,
      increment_by: 1,
      max_value: 1e9,
    });
    cluster.box.write('in.csv', csv(100));
    cluster.box.write(
      'a.ktr',
      transformation([
        read,
        number,
        script('if (n == 42) throw "bad row"', clustered),
        step('end', 'Dummy'),
      ]),
    );
    await cluster.addWorkers(1);
    const remote = await cluster.run('a.ktr');
    const local = await cluster.runLocally('a.ktr');
    expect(remote.stdout).toMatch(/number.0 - Running here[^]*Running "script" on the worker/);
    expect(remote.stderr).toMatch(/step "script": row 42: .*bad row/);
    expect([remote.code, messages({ ...remote, stdout: '' })]).toEqual([
      1,
      messages({ ...local, stdout: '' }),
    ]);
  },
);

onRedis('copies write their own files, with one worker for all', async (cluster) => {
  const { box } = cluster;
  box.write('in.csv', csv(5000));
  const out = textOutput('out', 'part', { ...PARTITIONED, file: { haspartno: true } });
  box.write('a.ktr', transformation([read, out], undefined, { info: { partitionschemas } }));
  await cluster.addWorkers(1);
  expect((await cluster.run('a.ktr')).stdout.match(/on the worker/g)).toHaveLength(4);
  const parts = () => ['a', 'b', 'c', 'd'].map((id) => box.read(`part_${id}`));
  const written = parts();
  await cluster.runLocally('a.ktr');
  expect(written).toEqual(parts());
});

/**
 * A file on a web server, which goes on until `end` is called, and from then on has the lines that
 * it had by then. A script that waited for the test would not be sent out in blocks.
 */
async function growingFile() {
  const LINES_PER_PART = 10_000;
  let parts = 0;
  let hasEnded = false;
  function* content() {
    yield HEADER;
    for (let part = 0; part < parts || !hasEnded; part++) {
      parts = Math.max(parts, part + 1);
      yield csvLines(LINES_PER_PART, part * LINES_PER_PART);
    }
  }
  const { url } = await webServer(({ method }, response) =>
    method === 'HEAD'
      ? response.setHeader('content-length', 5_000_000).end()
      : Readable.from(content(), { objectMode: false }).pipe(response),
  );
  return { url: `${url}/in.csv`, end: () => void (hasEnded = true) };
}

onRedis(
  'three workers give the local result for the blocks of a file, also when one is killed',
  async (cluster) => {
    const { box } = cluster;
    const file = await growingFile();
    const mix = script(
      'var mixed = id; for (var n = 0; n < 10; n++) mixed = (mixed * 31 + n) % 1000003',
      {
        fields: { field: { name: 'mixed', type: 'Integer' } },
      },
    );
    const source = textInput('CsvInput', file.url, FIELDS);
    box.write('a.ktr', transformation([source, mix, textOutput('out', 'out')]));
    await cluster.addWorkers(3);
    const run = cluster.start('a.ktr', ['-level=Detailed', '-threads=1']);
    for (const { child } of cluster.workers) {
      await run.prints(new RegExp(`/${child.pid} takes blocks`));
    }
    await (await cluster.workerOf(run)).kill();
    await run.prints(/was lost/);
    file.end();
    const remote = await run.ended;
    const written = box.read('out');
    const local = await cluster.runLocally('a.ktr');
    expect(remote).toMatchObject({ code: 0, stderr: expect.not.stringContaining('ERROR') });
    expect(remote.stderr).toContain('its blocks are done again');
    expect(written === box.read('out')).toBe(true);
    expect(counters(messages(remote))).toEqual(counters(messages(local)));
  },
  { PAN_BYTES_PER_THREAD: '100000' },
);
