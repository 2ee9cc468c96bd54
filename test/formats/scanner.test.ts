import { expect, test } from '@jest/globals';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { KettleError } from '../../src/core/errors';
import { UTF8 } from '../../src/core/values/charset';
import { Cells } from '../../src/formats/text/cells';
import { CsvRecords } from '../../src/formats/text/csv-records';
import { plainCellRule } from '../../src/steps/text/shared/csv-step';
import { RecordReader } from '../../src/formats/text/record-reader';
import { Counters } from '../../src/core/run/result';
import { column, type Column, parser } from '../../src/core/values';
import { holds } from '../support/properties';

/** Reads bytes that arrive in chunks of the given sizes, which no file would let a test choose. */
async function scan(
  bytes: Buffer,
  sizes: number[],
  columns: Column[],
  separator = ',',
  escape = '',
) {
  async function* chunks() {
    for (let at = 0, turn = 0; at < bytes.length; turn++) {
      yield bytes.subarray(at, (at += sizes[turn % sizes.length]));
    }
  }
  const step: any = {
    batchSize: 3,
    counters: new Counters(),
    warn: () => undefined,
    async *spread(blocks: AsyncIterable<Buffer>) {
      for await (const block of blocks) {
        yield { block };
      }
    },
  };
  const cells = new Cells(columns.map(plainCellRule), () => true);
  const format = {
    charset: UTF8,
    lineEnds: 'mixed',
    dialect: { separator, enclosure: '"', escape },
    headerLines: 0,
    keepsBreaks: true,
  } as const;
  const handler = new CsvRecords(cells, step, false, { fileName: undefined, numbersRows: false });
  const rows = [];
  for await (const batch of new RecordReader(format, cells, step).read(
    { label: 'a.csv', chunks: chunks(), size: 0 },
    handler,
  )) {
    rows.push(...batch);
  }
  return rows;
}

const textOf = (...signs: string[]) =>
  fc.string({ unit: fc.constantFrom(...signs), maxLength: 16 });
const cell = textOf('a', 'b', ' ', ',', ';', '"', '\n', '\r\n', 'é', '€', '😀', '1');
const chunkSizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 5 });
const strings = ['a', 'b', 'c'].map((name) => column(name, 'String'));

test('agrees with csv-parse at any chunk border', () => {
  const line = fc.array(fc.tuple(cell, fc.boolean()), { minLength: 3, maxLength: 3 });
  const property = fc.asyncProperty(
    fc.array(line, { maxLength: 8 }),
    fc.constantFrom(',', ';', '||'),
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.boolean(),
    chunkSizes,
    async (lines, separator, end, endsLast, sizes) => {
      const written = ([text, always]: [string, boolean]) =>
        always || /[",;\n]|^ *$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
      const bytes = Buffer.from(
        lines.map((cells) => cells.map(written).join(separator)).join(end) + (endsLast ? end : ''),
      );
      const wanted = parse(bytes, {
        delimiter: separator,
        record_delimiter: end,
        skip_empty_lines: true,
      }) as string[][];
      expect(await scan(bytes, sizes, strings, separator)).toEqual(
        wanted.map((cells) => cells.map((text) => text || null)),
      );
    },
  );
  return holds(property, 500);
});

test('gives any bytes the same rows or the same clear error at any chunk border', () => {
  const bytes = fc
    .array(fc.constantFrom(...Buffer.from('a1,,""\n\r\\ é'), 0, 0xff), { maxLength: 40 })
    .map((list) => Buffer.from([120, 44, 121, 44, ...list]));
  const property = fc.asyncProperty(
    bytes,
    chunkSizes,
    fc.constantFrom('', '\\'),
    async (content, sizes, escape) => {
      const outcome = (chunks: number[]) =>
        scan(content, chunks, strings, ',', escape).catch((error) =>
          error instanceof KettleError ? error.message : Promise.reject(error),
        );
      expect(await outcome(sizes)).toEqual(await outcome([1000]));
    },
  );
  return holds(property, 1000);
});

test('reads numbers and dates from bytes as the general parser reads them from text', () => {
  const digits = textOf(...'0019-.');
  const date = fc.tuple(...[9999, 13, 32, 24, 60].map((max) => fc.nat(max))).map(([y, ...rest]) => {
    const [m, d, h, i] = rest.map((part) => String(part).padStart(2, '0'));
    return `${y}-${m}-${d} ${h}:${i}`;
  });
  const cases = fc.oneof(
    fc.tuple(
      fc.constantFrom(
        column('n', 'Integer'),
        column('n', 'Number'),
        column('n', 'Number', { mask: '0.00' }),
      ),
      digits,
    ),
    fc.tuple(
      fc
        .constantFrom('UTC', 'Europe/Berlin', 'America/Sao_Paulo')
        .map((timeZone) => column('n', 'Date', { mask: 'yyyy-MM-dd HH:mm', timeZone })),
      date,
    ),
  );
  const property = fc.asyncProperty(cases, async ([read, text]) => {
    const wanted = await (async () => parser(read)(text))().catch(() => 'error');
    expect(
      await scan(Buffer.from(`x,${text}\n`), [100], [strings[0], read]).then(
        ([row]) => row[1],
        () => 'error',
      ),
    ).toEqual(wanted);
  });
  return holds(property, 1500);
});
