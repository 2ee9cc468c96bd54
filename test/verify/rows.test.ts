import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { configure } from '../../src';
import { column } from '../../src/core/values/column';
import { NanoTime } from '../../src/core/values/value';
import { textReader, textWriter } from '../../src/verify/rows/cell-text';
import { compareRows } from '../../src/verify/rows/compare-rows';
import { csvLine, openCsv } from '../../src/verify/rows/csv';
import type { VirtualFile } from '../../src/core/files/virtual-file';

const table = (rows: (string | null)[][], columns = ['id', 'v']) => ({ columns, rows: [rows] });

test('rows in any order are equal exactly if they are so as a multiset, also from disk', async () => {
  const rows = fc.array(fc.tuple(fc.constantFrom('1', '2', '3'), fc.constantFrom(null, '', 'a')));
  const sorted = (all: unknown[]) => String(all.map((row) => JSON.stringify(row)).sort());
  const property = fc.asyncProperty(rows, rows, fc.boolean(), async (a, extra, hasKey) => {
    const b = [...a.toReversed(), ...extra.slice(0, 1)].slice(extra.length % 2);
    const rules = { mostBytes: 200, key: hasKey ? ['id'] : [] };
    const { equal, differences } = await compareRows(table(a), table(b), rules);
    expect([equal, differences.length === 0]).toEqual(Array(2).fill(sorted(a) === sorted(b)));
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test.each([[[]], [['id']]])('one changed row among many is found with the key %j', async (key) => {
  const a = Array.from({ length: 3000 }, (_, at) => [String(at), 'same']);
  const b = a.with(1234, ['1234', 'other']).reverse();
  expect(await compareRows(table(a), table(b), { key, mostBytes: 20_000 })).toMatchObject({
    differingRows: 1,
    differences: [{ expectedRow: 1235, fields: ['v'], actual: { id: '1234', v: 'other' } }],
  });
});

test('order, and a column that one side lacks, count', async () => {
  const rows = [
    ['1', 'a'],
    ['2', 'b'],
  ];
  const inOrder = await compareRows(table(rows), table(rows.toReversed()), { ordered: true });
  expect(inOrder.differingRows).toBe(2);
  expect(await compareRows(table(rows), table(rows, ['ID', 'w']))).toMatchObject({
    equal: false,
    missingColumns: ['v'],
    extraColumns: ['w'],
  });
});

test.each([
  ['Date', Date.UTC(2024, 9, 27, 0, 30)],
  ['Date', Date.UTC(2024, 9, 27, 1, 30)],
  ['Date', Date.UTC(1200, 0, 1, 0, 0, 0, 5)],
  ['Date', Date.UTC(-50, 0, 1)],
  ['Timestamp', new NanoTime(-1001, 7)],
  ['Integer', -(2n ** 63n)],
  ['Number', 1e-7 / 3],
  ['String', ''],
  ['Binary', Buffer.from([0, 255])],
] as const)('a %s of %p comes back from its text', (type, value) => {
  configure({ 'user.timezone': 'Europe/Berlin', 'user.language': 'de', 'user.country': 'DE' });
  expect(textReader(column('v', type))(textWriter({ type })(value))).toEqual(value);
});

test.each(['\n', '\r\n'])(
  'a CSV file with the line end %j keeps null and empty apart',
  async (end) => {
    const cell = fc.constantFrom(null, '', 'a', '"', 'é,"b"', 'x\r\ny', '\n', '😀');
    const rows = fc.sample(fc.array(cell, { minLength: 3, maxLength: 3 }), {
      seed: 1,
      numRuns: 500,
    });
    const text = [['a', 'b', 'c'], ...rows].map((row) => csvLine(row).slice(0, -1) + end + end);
    const file = { read: () => [Buffer.from(`\ufeff${text.join('')}`)] } as unknown as VirtualFile;
    const read = [];
    for await (const batch of (await openCsv(file)).rows()) {
      read.push(...batch);
    }
    expect(read).toEqual(rows);
  },
);
