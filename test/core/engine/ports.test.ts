/** Rows that a program or the command line reads from a run, or feeds to it. */
import { expect, test } from '@jest/globals';
import { setTimeout as sleep } from 'node:timers/promises';
import { load, prepare } from '../../../src';
import { step, type Tags, texts, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

const MANY = 50_000;
const many = step('many', 'RowGenerator', {
  limit: MANY,
  fields: { field: { name: '__proto__', type: 'String', nullif: 'x' } },
});
const prepared = async (...steps: Tags[]) =>
  prepare(await load(new Sandbox().write('a.ktr', transformation(steps))));

async function countOf(rows: AsyncIterable<unknown>): Promise<number> {
  let count = 0;
  for await (const row of rows) {
    count += Object.keys(row as object).length;
  }
  return count;
}

test('a reader that pauses holds the run back, and one that leaves lets it end', async () => {
  const execution = await prepared(many);
  for await (const row of execution.rows('many')) {
    expect(Object.entries(row)).toEqual([['__proto__', 'x']]);
    const ended = execution.run().then(() => 'ended');
    expect(await Promise.race([ended, sleep(300, 'held')])).toBe('held');
    break;
  }
  expect((await execution.run()).steps[0].written).toBe(MANY);
});

test('rows are kept for a reader that comes later, or reads two steps in step', async () => {
  const execution = await prepared(many, step('a', 'Dummy'), step('b', 'Dummy'));
  const [later, first, second] = ['many', 'a', 'b'].map((name) => execution.rows(name));
  const paused = first[Symbol.asyncIterator]();
  await paused.next();
  expect(await countOf(second)).toBe(MANY);
  expect(await countOf({ [Symbol.asyncIterator]: () => paused })).toBe(MANY - 1);
  await execution.run();
  expect(await countOf(later)).toBe(MANY);
});

test('a record that is fed alone goes on at once, and many keep their order', async () => {
  const execution = await prepared(step('in', 'Injector'), step('out', 'Dummy'));
  const feed = execution.feed('in', { n: 'Integer' });
  const rows = execution.rows('out')[Symbol.asyncIterator]();
  void execution.run();
  await feed.send([{ n: -1 }]);
  expect((await rows.next()).value).toEqual({ n: -1 });
  const numbers = Array.from({ length: 5000 }, (_, n) => n);
  for (const n of numbers) {
    await feed.send([{ n }]);
  }
  await feed.end();
  const read = await Promise.all(numbers.map(() => rows.next()));
  expect(read.map(({ value }) => value.n)).toEqual(numbers);
  expect((await rows.next()).done).toBe(true);
});

test.each([0, 1, 5000])('%d records can be sent and ended before run is called', async (length) => {
  const execution = await prepared(step('in', 'Injector'), step('out', 'Dummy'));
  const feed = execution.feed('in', { n: 'Integer' });
  const sending = feed.send(Array.from({ length }, (_, n) => ({ n })));
  const rows = execution.rows('out');
  await sending;
  await feed.end();
  expect((await execution.run()).success).toBe(true);
  expect(await countOf(rows)).toBe(length);
});

test('-preview prints each row of many, and any text as JSON', async () => {
  const odd = ['a"b\\c', 'tab\there', 'é€😀', 'ftp://me:hidden@host'];
  const box = new Sandbox({
    'many.ktr': transformation([many]),
    'odd.ktr': transformation([texts(...odd)]),
  });
  const table = await box.pan('-file=many.ktr', '-preview=many', '-rows=2500');
  expect(table.stdout).toBe(`__proto__\n${'x\n'.repeat(2500)}`);
  const { stdout } = await box.pan('-file=odd.ktr', '-preview=in', '-json');
  const shown = odd.with(3, 'ftp://me:***@host');
  expect(stdout).toBe(shown.map((s) => `${JSON.stringify({ s })}\n`).join(''));
});
