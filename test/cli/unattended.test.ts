import { describe, expect, test } from '@jest/globals';
import { parseXml } from '../../src/core/model/xml';
import {
  callEntry,
  entry,
  grid,
  job,
  logEntry,
  step,
  textOutput,
  texts,
  transformation,
  waitEntry,
} from '../support/definitions';
import { closedGate, heldTimeout } from '../support/gate';
import { outcomeOf, printed, Sandbox } from '../support/sandbox';

const good = transformation([
  grid('in', { n: 'Integer' }, [[1], [2]]),
  textOutput('out', '${DIR}/out'),
]);
const toInteger = step('to <number>', 'SelectValues', {
  fields: { meta: { name: 'n', type: 'Integer' } },
});
const bad = transformation([grid('in', { n: 'String' }, [['x & y']]), toInteger]);
const waiting = job([waitEntry('wait')]);
const endless = transformation([
  step('tick', 'RowGenerator', {
    never_ending: true,
    interval_in_ms: 600_000,
    row_time_field: 'a',
    last_time_field: 'b',
  }),
  step('end', 'Dummy'),
]);

describe('-summary', () => {
  test('has the counters of a run', async () => {
    const box = new Sandbox({ 'a.ktr': good });
    expect((await box.pan('-file=a.ktr', '-summary=reports/a.json')).code).toBe(0);
    const summary = JSON.parse(box.read('reports/a.json'));
    expect(summary).toMatchObject({ version: 1, status: 'success', exitCode: 0, errors: [] });
    expect(summary.steps[1]).toMatchObject({ name: 'out', read: 2, output: 3, errors: 0 });
  });

  test('names the entry and the step that failed', async () => {
    const box = new Sandbox({ 'a.ktr': bad, 'a.kjb': job([callEntry('load', 'a.ktr')]) });
    expect((await box.kitchen('-file=a.kjb', '-summary=a.json')).code).toBe(1);
    const { status, entries, errors } = JSON.parse(box.read('a.json'));
    expect([status, entries[1].name, entries[1].success]).toEqual(['failed', 'load', false]);
    expect(errors).toEqual([
      expect.stringContaining('a.ktr, step "to <number>": row 1: field "n"'),
    ]);
  });

  test('is written for a file that cannot be loaded', async () => {
    const box = new Sandbox({ 'a.ktr': '<transformation>' });
    expect((await box.pan('-file=a.ktr', '-summary=a.json')).code).toBe(7);
    expect(JSON.parse(box.read('a.json'))).toMatchObject({ status: 'failed', exitCode: 7 });
  });

  test('keeps a run from starting if it cannot be written', async () => {
    const box = new Sandbox({ 'a.ktr': good });
    expect((await box.pan('-file=a.ktr', '-summary=a.ktr/a.json')).code).toBe(2);
    expect(box.exists('out')).toBe(false);
  });
});

describe('-junit', () => {
  test('fails the step at fault', async () => {
    const box = new Sandbox({ 'a.ktr': bad });
    await box.pan('-file=a.ktr', '-junit=a.xml');
    const suite = parseXml(box.read('a.xml'), '').find('testsuite')!;
    expect(suite.attributes).toMatchObject({ tests: '2', failures: '1' });
    expect(suite.children[1].attributes.name).toBe('to <number>');
    expect(suite.children[1].get('failure')).toContain('"x & y"');
  });

  test('passes a job that recovered', async () => {
    const recovering = job(
      [callEntry('load', 'a.ktr'), entry('ok', 'SUCCESS')],
      ['START > load', 'load !> ok'],
    );
    const box = new Sandbox({ 'a.ktr': bad, 'a.kjb': recovering });
    expect((await box.kitchen('-file=a.kjb', '-junit=a.xml')).code).toBe(0);
    expect(box.read('a.xml')).toContain('failures="0"');
  });
});

test('-timeout stops the run and tells what it was waiting for', async () => {
  const gate = await closedGate();
  const held = transformation([texts('a'), gate.step('ask'), step('end', 'Dummy')]);
  const box = new Sandbox({ 'a.ktr': held, 'a.kjb': job([callEntry('load', 'a.ktr')]) });
  const { option, env, expire } = heldTimeout(box);
  const child = box.spawn('kitchen', ['-file=a.kjb', option, '-summary=a.json'], env);
  const outcome = outcomeOf(child);
  await gate.reached();
  expire(child);
  const { code, stderr } = await outcome;
  expect(code).toBe(124);
  expect(stderr).toContain('a.ktr: step "end" waits for rows from "ask"');
  expect(JSON.parse(box.read('a.json')).status).toBe('timed out');
  expect((await box.kitchen('-file=a.kjb', '-timeout=soon')).code).toBe(8);
});

test('a stalled run says which step waits for what', async () => {
  const child = new Sandbox({ 'a.ktr': endless }, { PAN_STALL_SECONDS: '0.3' }).spawn('pan', [
    '-file=a.ktr',
  ]);
  const outcome = outcomeOf(child);
  await printed(child, 'step "end" waits for rows from "tick"');
  child.kill();
  expect((await outcome).stderr).toMatch(
    /no row has moved[^]*step "end" waits for rows from "tick"/,
  );
});

test.each([['-lock'], ['-lock=locks/night']])(
  '%s keeps a second run out, and ends with a killed one',
  async (option) => {
    const box = new Sandbox({ 'a.kjb': waiting });
    const first = box.spawn('kitchen', ['-file=a.kjb', option]);
    const ended = outcomeOf(first);
    await printed(first, 'Starting entry [wait]');
    box.write('a.kjb', job([logEntry('say', 'ran')]));
    const second = await box.kitchen('-file=a.kjb', option);
    expect([second.code, second.stdout.includes('ran')]).toEqual([75, false]);
    expect(second.stderr).toContain(`process ${first.pid} of`);
    const third = box.spawn('kitchen', ['-file=a.kjb', option, '-lockwait=1m']);
    const waited = outcomeOf(third);
    await printed(third, 'Waiting for the lock');
    first.kill('SIGKILL');
    await ended;
    expect((await waited).code).toBe(0);
  },
);

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
] as const)('%s ends a run in order, with %i', async (signal, code) => {
  const box = new Sandbox({
    'a.kjb': job([waitEntry('wait'), logEntry('say', 'went on')], ['START > wait', 'wait >> say']),
  });
  const child = box.spawn('kitchen', ['-file=a.kjb', '-summary=a.json']);
  const outcome = outcomeOf(child);
  await printed(child, 'Starting entry [wait]');
  child.kill(signal);
  expect(await outcome).toMatchObject({ code, stdout: expect.not.stringContaining('went on') });
  expect(JSON.parse(box.read('a.json'))).toMatchObject({
    status: 'stopped',
    errors: [`stopped by ${signal}`],
  });
});

test('-logformat=json gives one object a line, on the console and in the log file', async () => {
  const box = new Sandbox({ 'a.ktr': bad });
  const { stdout, stderr } = await box.pan('-file=a.ktr', '-logformat=json', '-logfile=a.log');
  const records = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(records.find(({ level }) => level === 'error')).toMatchObject({
    subject: 'to <number>.0',
    time: expect.stringMatching(/Z$/),
  });
  expect([stderr, box.read('a.log')]).toEqual(['', stdout]);
});

test('-metrics logs the time of each step', async () => {
  expect((await new Sandbox({ 'a.ktr': good }).pan('-file=a.ktr', '-metrics')).stdout).toMatch(
    /out\.0 - Ran for \d+ ms/,
  );
});

test('-prometheus escapes names, and keeps the time of the last success', async () => {
  const box = new Sandbox({ 'a.kjb': job([logEntry('say "hi"', 'x')]) });
  const lastSuccess = () => /^pan_run_last_success\S+ \d.*$/m.exec(box.read('a.prom'))?.[0];
  await box.kitchen('-file=a.kjb', '-prometheus=a.prom');
  expect(box.read('a.prom')).toContain(
    'pan_entry_errors{run="test",file="a.kjb",entry="say \\"hi\\""} 0',
  );
  const before = lastSuccess();
  box.write('a.kjb', job([{ name: 'stop', type: 'ABORT' }]));
  await box.kitchen('-file=a.kjb', '-prometheus=a.prom');
  expect(box.read('a.prom')).toContain('pan_run_success{run="test"} 0');
  expect([lastSuccess(), before]).toEqual([before, expect.any(String)]);
});
