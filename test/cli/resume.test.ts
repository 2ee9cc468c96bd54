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

test('reads a state file of version 1', async () => {
  const box = new Sandbox({
    ...withRows,
    open: '',
    'state.json': fs.readFileSync(`${ROOT}/fixtures/state/version-1.json`),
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
        entry('wait', 'SHELL', { insertScript: true, script: 'echo begun; sleep 3' }),
        mark('other'),
      ],
      hops,
    ),
  });
  const child = box.spawn('kitchen', ['-file=a.kjb', '-resume=state.json']);
  const ended = outcomeOf(child);
  await printed(child, 'begun');
  child.kill('SIGKILL');
  await ended;
  box.write('a.kjb', job([mark('first'), mark('wait'), mark('other')], hops));
  expect([(await resume(box)).code, box.read('trace')]).toEqual([0, 'first wait other ']);
});

test.each([
  ['notes', 'it is no state file'],
  ['{"format":"pan-kitchen state","version":2,"job":{"places":[]}}', 'needs a later release'],
  [
    '{"format":"pan-kitchen state","version":1,"job":{"name":"other","places":[]}}',
    'of the job "other"',
  ],
])('leaves %s alone', async (content, message) => {
  const box = new Sandbox({ 'a.kjb': job([waitEntry('wait')]), 'state.json': content });
  expect(await resume(box)).toMatchObject({ code: 7, stderr: expect.stringContaining(message) });
  expect(box.read('state.json')).toBe(content);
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
