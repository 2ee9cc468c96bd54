import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import {
  grid,
  script,
  step,
  textInput,
  textOutput,
  transformation,
  xml,
} from '../support/definitions';
import { jsonLines, onEachDatabase } from '../support/each-database';
import { ROOT, Sandbox } from '../support/sandbox';

function launcher(box: Sandbox, name: string, body: string): void {
  fs.chmodSync(box.write(`peer/${name}.sh`, `#!/bin/sh\n${body}\n`), 0o755);
}

/** This product stands in for Kettle. It notes each start. */
function peerIn(box: Sandbox, options = '', tools = ['pan']): string {
  for (const tool of tools) {
    const start = `exec "${process.execPath}" "${ROOT}/bin/${tool}" ${options} "$@"`;
    launcher(box, tool, `echo ${tool} >> "${box.path('starts')}"\n${start}`);
  }
  return '-compare=peer';
}

const ids = grid('in', { id: 'Integer' }, [[1], [2], [3]]);
const write = textOutput('write', '${DIR}/out');
const statuses = ({ parts }: any) =>
  Object.fromEntries(parts.map((part: any) => [part.name, part.status]));

test.each([true, false])(
  'under another locale it names the step that parses (lazy: %s)',
  async (lazy) => {
    const read = textInput(
      'CsvInput',
      '${Internal.Transformation.Filename.Directory}/in.csv',
      { v: { type: 'Number', format: '#,##0.###' } },
      { lazy_conversion: lazy },
    );
    const box = new Sandbox({
      'etl/in.csv': 'v\n7\n1.500\n',
      'etl/a.ktr': transformation([read, step('pass', 'Dummy'), write]),
    });
    const { code, stdout } = await box.pan('-file=etl/a.ktr', peerIn(box, '-locale=de_DE'));
    expect(stdout).toContain(
      'The first step that differs is "read":\n    row 2, field "v": Kettle 1500, here 1.5',
    );
    expect([code, box.exists('out')]).toEqual([1, false]);
  },
);

test('rows are dealt as in a real run, and clock and chance are left out by name', async () => {
  const steps = [
    ids,
    step('now', 'SystemInfo', {
      fields: { field: { name: 'at', type: 'system date (variable)' } },
    }),
    script('var r = Math.random(); var t = new Date().getTime()', {
      fields: {
        field: [
          { name: 'r', type: 'Number' },
          { name: 't', type: 'Integer' },
        ],
      },
    }),
    step('pick', 'FilterRows', {
      send_true_to: 'id',
      send_false_to: 'twice',
      compare: {
        condition: { leftvalue: 'id', function: '=', value: { type: 'Integer', text: 1 } },
      },
    }),
    step('id', 'Dummy'),
    step('twice', 'Dummy', { copies: 2 }),
    step('join', 'Append', { head_name: 'id', tail_name: 'twice' }),
    write,
  ];
  const hops = [
    'in > now',
    'now > script',
    'script > pick',
    'pick > id',
    'pick > twice',
    'id > join',
    'twice > join',
    'join > write',
  ];
  const box = new Sandbox({ 'a.ktr': transformation(steps, hops) });
  const { code, stdout } = await box.pan('-file=a.ktr', peerIn(box), '-json');
  expect(jsonLines({ stdout })[0].parts.at(-1)).toMatchObject({
    name: 'write',
    status: 'equal',
    leftOut: ['at', 'r', 't'],
    comparison: { actualRows: 3 },
  });
  expect(code).toBe(0);
});

onEachDatabase(
  'nothing is written, and what follows a step that must write is not compared',
  async ({ box, connection, sql }) => {
    await sql('create table t (id int);\ninsert into t values (1)');
    const steps = [
      step('read', 'TableInput', { connection: 'db', sql: 'select id from t' }),
      step('store', 'TableOutput', { connection: 'db', table: 't', truncate: true }),
      step('key', 'CombinationLookup', { connection: 'db', table: 't' }),
      write,
    ];
    const tags = {
      connection: {
        ...connection,
        attributes: { attribute: { code: 'SQL_CONNECT', attribute: 'insert into t values (9)' } },
      },
      info: { log: { 'trans-log-table': { connection: 'db', table: 'no_log' } } },
    };
    box.write('a.ktr', transformation(steps, undefined, tags));
    const { code, stdout } = await box.pan('-file=a.ktr', peerIn(box), '-json');
    expect(statuses(jsonLines({ stdout })[0])).toEqual({
      read: 'equal',
      store: 'equal',
      key: 'not compared',
      write: 'not compared',
    });
    expect(code).toBe(4);
    box.write('plain.ktr', transformation(steps, undefined, { connection }));
    const left = await box.pan('-file=plain.ktr', '-query=select id from t', '-json');
    expect(jsonLines(left)).toEqual([{ id: 1 }]);
  },
);

test('a folder shares one start, lists the guards apart, and ends with a count', async () => {
  const box = new Sandbox({
    'etl/a.ktr': transformation([ids, write]),
    'etl/b.ktr': transformation([ids, step('stop', 'Abort')]),
    'etl/c.ktr': transformation([grid('in', { n: 'Integer' }, [['1.5']]), write]),
    'etl/sub.ktr': transformation([step('in', 'MappingInput'), write]),
  });
  const { code, stdout } = await box.pan('-file=etl', peerIn(box, '', ['pan', 'kitchen']));
  expect(stdout).toMatch(/c\.ktr: equal\n.*"write"\.\n.*the guards would:\n +stop step "in"/);
  expect(stdout).toMatch(/-diff\.\n2 equal, 1 not compared, 1 skipped\.\n$/);
  expect([code, box.read('starts')]).toEqual([4, 'kitchen\n']);
});

test.each([
  ['echo no Java >&2; exit 127', '10m', 'exit code 127: no Java'],
  ['exit 0', '10m', 'the peer has recorded nothing'],
  ['sleep 600', '3s', 'the peer timed out'],
])('a peer that does %j is never equal', async (body, timeout, reason) => {
  const box = new Sandbox({ 'a.ktr': transformation([ids, write]) });
  launcher(box, 'pan', body);
  const { code, stdout } = await box.pan('-file=a.ktr', '-compare=peer', `-timeout=${timeout}`);
  expect([code, stdout]).toEqual([4, expect.stringContaining(reason)]);
});

test('a step may be called like a field of the step that names it', async () => {
  const condition = { leftvalue: 'id', function: '<', rightvalue: 'limit' };
  const join = step('join', 'JoinRows', { main: 'id', compare: { condition } });
  const steps = [{ ...ids, name: 'id' }, grid('limit', { limit: 'Integer' }, [[3]]), join];
  const box = new Sandbox({ 'a.ktr': transformation(steps, ['id > join', 'limit > join']) });
  expect((await box.pan('-file=a.ktr', peerIn(box))).code).toBe(0);
});

test('a repository is compared, and its transformations are tested', async () => {
  const box = new Sandbox({ 'repo/etl/test.ktr': transformation([ids, write]) });
  const repository = { id: 'KettleFileRepository', name: 'r', base_directory: box.path('repo') };
  box.write('.kettle/repositories.xml', xml({ repositories: { repository } }));
  expect((await box.pan('-rep=r', '-dir=/etl', peerIn(box))).stdout).toContain('/etl/test: equal');
  expect((await box.pan('-rep=r', '-dir=/etl', '-trans=test', '-record=t')).code).toBe(0);
  expect(box.read('t/test.test.yaml')).toContain('trans: /etl/test');
  expect((await box.pan('-rep=r', '-test', 't')).code).toBe(0);
});
