import { expect, jest, test } from '@jest/globals';
import { once } from 'node:events';
import {
  callEntry,
  entry,
  job,
  logEntry,
  step,
  type Tags,
  transformation,
} from '../support/definitions';
import { Sandbox } from '../support/sandbox';
import { numbers, run, sortBy, start } from './support';

/**
 * FULL_SCALE=Y gives the loop of calls and the sort the sizes that docs/reliability.md reports.
 * That takes minutes.
 */
const IS_FULL = process.env.FULL_SCALE === 'Y';
jest.setTimeout(IS_FULL ? 1_800_000 : 120_000);
const capped = (heapMegabytes: number, log = '>/dev/null') => ({
  heapMegabytes,
  before: `ulimit -t ${IS_FULL ? 900 : 60}; exec ${log}`,
});

async function summaryOf(box: Sandbox, definition: string, heapMegabytes: number) {
  expect(await run(box, definition, ['-summary=a.json'], capped(heapMegabytes))).toMatchObject({
    code: 0,
    stderr: '',
  });
  return JSON.parse(box.read('a.json'));
}

/** Runs an endless loop until it has made so many turns. */
async function loop(box: Sandbox, turns: number, ...body: Tags[]) {
  const entries = [...body, logEntry('say', '~')];
  const names = ['START', ...entries.map(({ name }) => name), entries[0].name];
  const hops = names.slice(1).map((name, at) => `${names[at]} >> ${name}`);
  const child = start(box, job(entries, hops), ['-summary=a.json'], capped(32, ''));
  let seen = 0;
  child.stdout?.on('data', (text: Buffer) => {
    if ((seen += text.toString('latin1').split('~').length - 1) >= turns && !child.killed) {
      child.kill('SIGTERM');
    }
  });
  child.stderr?.resume();
  expect(await once(child, 'close')).toEqual([143, null]);
  return JSON.parse(box.read('a.json'));
}

test('a job of 10,000 entries', async () => {
  const entries = Array.from({ length: 10_000 }, (_, at) => logEntry(`say ${at}`, 'hello'));
  expect((await summaryOf(new Sandbox(), job(entries), 128)).entries).toHaveLength(10_001);
});

test('a loop of 100,000 turns', async () => {
  const { entries } = await loop(new Sandbox(), 100_000, entry('nothing', 'SUCCESS'));
  expect(entries.at(-1).executions).toBeGreaterThanOrEqual(100_000);
});

test('a loop that calls a transformation and a job', async () => {
  const box = new Sandbox({
    'sub.ktr': transformation(numbers(2)),
    'sub.kjb': job([logEntry('say', 'hello')]),
  });
  const turns = IS_FULL ? 100_000 : 3000;
  const { steps } = await loop(
    box,
    turns,
    callEntry('rows', '${DIR}/sub.ktr'),
    callEntry('job', '${DIR}/sub.kjb'),
  );
  expect(steps.at(-1).written).toBeGreaterThanOrEqual(2 * turns);
});

test('a sort of many times the heap', async () => {
  const rows = IS_FULL ? 20_000_000 : 2_000_000;
  const { steps } = await summaryOf(
    new Sandbox(),
    transformation([...numbers(rows), sortBy('n'), step('end', 'Dummy')]),
    32,
  );
  expect(steps).toContainEqual(expect.objectContaining({ name: 'end', read: rows }));
});
