import { expect, test } from '@jest/globals';
import fs from 'node:fs';
import {
  callEntry,
  entry,
  grid,
  job,
  logEntry,
  parameters,
  step,
  textOutput,
  transformation,
  waitEntry,
} from '../support/definitions';
import { outcomeOf, printed, ROOT, Sandbox } from '../support/sandbox';

const mark = (name: string) =>
  entry(name, 'WRITE_TO_FILE', { filename: 'trace', appendFile: true, content: `${name} ` });
const gate = entry('gate', 'FILE_EXISTS', { filename: 'open' });
const setX = entry('set', 'SET_VARIABLES', {
  fields: { field: { variable_name: 'X', variable_value: 'kept', variable_type: 'CURRENT_JOB' } },
});
const resume = (box: Sandbox, ...more: string[]) =>
  box.kitchen('-file=a.kjb', '-resume=state.json', ...more);

const fields = {
  big: 'Integer',
  exact: 'BigNumber',
  at: 'Timestamp',
  text: 'String',
  bytes: 'Binary',
};
const values = [
  '9007199254740993',
  '1.123456789012345678',
  '2021-03-01 12:00:00.123456789',
  'Zoë',
  'abc',
];
const withRows = {
  'rows.ktr': transformation([grid('in', fields, [values]), step('keep', 'RowsToResult')]),
  'write.ktr': transformation([
    step('take', 'RowsFromResult'),
    textOutput('out', '${X}-${DAY}', { header: false }),
  ]),
  'a.kjb': job(
    [mark('first'), setX, callEntry('rows', 'rows.ktr'), gate, callEntry('write', 'write.ktr')],
    undefined,
    parameters({ DAY: '' }),
  ),
};
const WRITTEN = '9007199254740993;1.123456789012345678;2021/03/01 12:00:00.123456789;Zoë;abc\n';

test('goes on from the failed entry with its variables, parameters and rows', async () => {
  const box = new Sandbox(withRows);
  expect((await resume(box, '-param:DAY=monday')).code).toBe(1);
  expect(fs.statSync(box.path('state.json')).mode & 0o077).toBe(0);

  expect((await resume(box)).code).toBe(1);
  box.write('open', '');
  expect((await resume(box)).code).toBe(0);
  expect([box.read('trace'), box.read('kept-monday'), box.exists('state.json')]).toEqual([
    'first ',
    WRITTEN,
    false,
  ]);
});

test.each([1, 2])('reads a state file of version %i', async (version) => {
  const box = new Sandbox({
    ...withRows,
    open: '',
    'state.json': fs.readFileSync(`${ROOT}/fixtures/state/version-${version}.json`),
  });
  expect((await resume(box)).code).toBe(0);
  expect([box.exists('trace'), box.read('kept-monday')]).toEqual([false, WRITTEN]);
});

test('goes back to the cause, not to the entries that dealt with it', async () => {
  const hops = ['START > first', 'first > gate', 'gate > last', 'gate !> alarm', 'alarm > abort'];
  const box = new Sandbox({
    'a.kjb': job([mark('first'), gate, mark('last'), mark('alarm'), entry('abort', 'ABORT')], hops),
  });
  await resume(box);
  box.write('open', '');
  expect([(await resume(box)).code, box.read('trace')]).toEqual([0, 'first alarm last ']);
});

test('goes on inside a called job', async () => {
  const box = new Sandbox({
    'b.kjb': job([mark('inner'), setX, gate, logEntry('say', 'X is ${X}')]),
    'a.kjb': job([mark('first'), callEntry('call', 'b.kjb'), mark('last')]),
  });
  await resume(box);
  box.write('open', '');
  expect((await resume(box)).stdout).toContain('X is kept');
  expect(box.read('trace')).toBe('first inner last ');
});

test('repeats only the parallel branch that failed', async () => {
  const hops = ['START > fork', 'fork > fine', 'fork > gate', 'gate > last'];
  const box = new Sandbox({
    'a.kjb': job(
      [
        { ...mark('fork'), parallel: true },
        mark('fine'),
        callEntry('gate', 'later.kjb'),
        mark('last'),
      ],
      hops,
    ),
  });
  expect((await resume(box)).code).toBe(1);
  box.write('later.kjb', job([entry('ok', 'SUCCESS')]));
  expect((await resume(box)).code).toBe(0);
  expect(box.read('trace')).toBe('fork fine last ');
});

test('goes on after a kill, with the branches that had not begun', async () => {
  const hops = ['START > first', 'first > wait', 'first > other'];
  const box = new Sandbox({
    'a.kjb': job(
      [
        mark('first'),
        entry('wait', 'SHELL', { insertScript: true, script: 'echo begun; sleep 600' }),
        mark('other'),
      ],
      hops,
    ),
  });
  const child = box.spawn('kitchen', ['-file=a.kjb', '-resume=state.json']);
  const ended = outcomeOf(child);
  await printed(child, '(stdout) begun');
  child.kill('SIGKILL');
  await ended;
  box.write('a.kjb', job([mark('first'), mark('wait'), mark('other')], hops));
  expect([(await resume(box)).code, box.read('trace')]).toEqual([0, 'first wait other ']);
});

test.each([
  ['notes', 'it is no state file'],
  ['{"format":"pan-kitchen state","version":3,"job":{"places":[]}}', 'needs a later release'],
  [
    '{"format":"pan-kitchen state","version":1,"job":{"name":"other","places":[]}}',
    'of the job "other"',
  ],
])('leaves %s alone', async (content, message) => {
  const box = new Sandbox({ 'a.kjb': job([waitEntry('wait')]), 'state.json': content });
  expect(await resume(box)).toMatchObject({ code: 7, stderr: expect.stringContaining(message) });
  expect(box.read('state.json')).toBe(content);
});

const daily = () =>
  new Sandbox({
    'a.kjb': job(
      [mark('extract-${DAY}'), gate, mark('load-${DAY}')],
      undefined,
      parameters({ DAY: '' }),
    ),
  });

test('other parameters are refused, naming both ways on', async () => {
  const box = daily();
  await resume(box, '-param:DAY=mon');
  box.write('open', '');
  expect(await resume(box, '-param:DAY=tue')).toMatchObject({
    code: 7,
    stderr: expect.stringMatching(/DAY=mon.*-catchup.*-newparams/),
  });
  expect((await resume(box, '-param:DAY=tue', '-newparams')).code).toBe(0);
  expect(box.read('trace')).toBe('extract-mon load-tue ');
});

test('-catchup finishes the old run, and then does each that has waited', async () => {
  const box = daily();
  for (const day of ['mon', 'tue', 'tue']) {
    expect((await resume(box, `-param:DAY=${day}`, '-catchup')).code).toBe(1);
  }
  expect((await box.kitchen('-resume=state.json', '-status')).stdout).toMatch(
    /with DAY=mon\.\n.*: 2\. It goes on at:\n {2}gate\nThen it runs with DAY=tue\.\n$/,
  );
  box.write('open', '');
  expect((await resume(box, '-param:DAY=wed', '-catchup')).code).toBe(0);
  expect([box.read('trace'), box.exists('state.json')]).toEqual([
    'extract-mon load-mon extract-tue load-tue extract-wed load-wed ',
    false,
  ]);
});

test('a job that is called for every row goes on at the failed row', async () => {
  const each = {
    exec_per_row: true,
    parameters: { parameter: { name: 'N', stream_name: 'n' } },
  };
  const box = new Sandbox({
    'rows.ktr': transformation([
      grid('in', { n: 'String' }, [['1'], ['2'], ['3']]),
      step('keep', 'RowsToResult'),
    ]),
    'b.kjb': job(
      [mark('a${N}'), { ...gate, filename: 'open${N}' }, mark('b${N}')],
      undefined,
      parameters({ N: '' }),
    ),
    'a.kjb': job([callEntry('rows', 'rows.ktr'), callEntry('each', 'b.kjb', each)]),
    open1: '',
    open3: '',
  });
  expect((await resume(box)).stderr).toContain('because of entry "gate" of b.kjb');
  expect((await box.kitchen('-resume=state.json', '-status')).stdout).toContain(
    'each (row 2) > gate',
  );
  box.write('open2', '');
  expect([(await resume(box)).code, box.read('trace')]).toEqual([0, 'a1 b1 a2 b2 a3 b3 ']);
});

test('a job may be mended, but not where it has finished', async () => {
  const box = new Sandbox({ 'a.kjb': job([mark('first'), gate]) });
  await resume(box);
  const saved = box.read('state.json');
  box.write('a.kjb', job([{ ...mark('first'), content: 'other' }, mark('gate')]));
  expect(await resume(box)).toMatchObject({
    code: 7,
    stderr: expect.stringContaining('"first" has finished, and has been changed'),
  });
  expect(box.read('state.json')).toBe(saved);
  box.write('a.kjb', job([{ ...mark('first'), xloc: 40 }, mark('gate'), mark('new')]));
  expect([(await resume(box)).code, box.read('trace')]).toEqual([0, 'first gate new ']);
});

test('rows are stored once, and a line that a kill has cut off does not count', async () => {
  const marks = ['a', 'b', 'c'].map(mark);
  const box = new Sandbox({
    ...withRows,
    'a.kjb': job([callEntry('rows', 'rows.ktr'), ...marks, gate]),
  });
  await resume(box);
  expect(box.read('state.json').split('Zoë')).toHaveLength(2);
  box.write('state.json', `${box.read('state.json')}{"type":"ent`);
  box.write('open', '');
  expect([(await resume(box)).code, box.read('trace')]).toEqual([0, 'a b c ']);
});

test('-startat skips the entries before', async () => {
  const box = new Sandbox({ 'a.kjb': job([mark('first'), mark('second'), mark('third')]) });
  expect([(await box.kitchen('-file=a.kjb', '-startat=second')).code, box.read('trace')]).toEqual([
    0,
    'second third ',
  ]);
  expect(await box.kitchen('-file=a.kjb', '-startat=secnd')).toMatchObject({
    code: 7,
    stderr: expect.stringContaining('did you mean "second"'),
  });
});
