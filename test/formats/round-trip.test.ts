import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { grid, textInput, textOutput, transformation } from '../support/definitions';
import { holds } from '../support/properties';
import { Sandbox } from '../support/sandbox';

const SIGNS = ['a', 'b', ' ', ',', ';', '|', '"', '\n', '\r\n', '\t', 'é', '€', '😀', '1'];
const text = fc
  .string({ unit: fc.constantFrom(...SIGNS), maxLength: 6 })
  .filter((s) => s.trim() !== '');
const row = fc.tuple(
  text,
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String),
  fc.integer().map((n) => (n / 1000).toString()),
  fc
    .date({ min: new Date(0), max: new Date(4e12), noInvalidDate: true })
    .map((d) => d.toISOString().replace('T', ' ')),
  fc.option(text),
);
const settings = fc.record({
  separator: fc.constantFrom(',', ';', '||', '\t', ' ', '.'),
  enclosure: fc.constantFrom('"', '"', "'", ''),
  enclosure_forced: fc.boolean(),
  enclosure_fix_disabled: fc.constantFrom(true, false, undefined),
  encoding: fc.constantFrom('UTF-8', 'UTF-8', 'UTF-16', 'windows-1252'),
  format: fc.constantFrom('UNIX', 'DOS'),
});
// The masks and the length are as Spoon guesses them from a few lines.
const fields = {
  s: { type: 'String', length: 1 },
  i: { type: 'Integer', format: '#' },
  n: { type: 'Number', format: '#.#' },
  d: { type: 'Date', format: "yyyy-MM-dd HH:mm:ss.SSS'Z'" },
  t: 'String',
};

test('whatever a text output writes, the matching input reads back equal, or the run fails', async () => {
  const box = new Sandbox();
  let written = 0;
  const property = fc.asyncProperty(
    fc.array(row, { minLength: 1, maxLength: 3 }),
    settings,
    fc.constantFrom('CsvInput', 'TextFileInput'),
    async (rows, tags, wanted) => {
      const writing = transformation([
        grid('in', fields, rows),
        textOutput('out', '${DIR}/a', tags),
      ]);
      const { success, errors, output } = await box.run(writing, { tap: 'in' });
      if (!success) {
        expect(errors[0]).toMatch(/-allow=(unescaped-values|garbled-text)/);
        return;
      }
      written++;
      // Only CSV file input keeps a CR, and finds a line break that no enclosure holds.
      const needsCsv = tags.enclosure === '' || rows.flat().join().includes('\r');
      const reader = textInput(needsCsv ? 'CsvInput' : wanted, '${DIR}/a', fields, {
        ...tags,
        newline_possible: true,
      });
      const read = await box.run(transformation([reader]), { tap: 'read' });
      expect([read.errors, read.output]).toEqual([[], output]);
    },
  );
  await holds(property, 400);
  expect(written).toBeGreaterThan(200);
});
