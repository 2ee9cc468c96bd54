import { expect, test } from '@jest/globals';
import { callEntry, job, step, texts, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';

const convert = step('to a, number', 'SelectValues', {
  fields: { meta: { name: 's', type: 'Number' } },
});
const definition = transformation([texts('12,5', '1', '7,25'), convert]);

test('a guard names file, step, row, field, value, remedy and its -allow', async () => {
  expect((await new Sandbox().run(definition)).errors).toEqual([
    'test.ktr, step "to a, number": row 1: field "s": "12,5" would be read with "," as a grouping ' +
      'symbol; if it marks the decimals, set the decimal symbol. To do as Kettle does, add ' +
      "-allow='misread-values:test.ktr:to a, number'",
  ]);
});

test.each([
  ['all', true],
  ['misread-values', true],
  ['cut-values,misread-values:test', true],
  ['misread-values:/any/folder/TEST.ktr:to a, number, cut-values', true],
  ['misread-values::to a, number', true],
  ['cut-values', false],
  ['misread-values:other.ktr', false],
  ['misread-values:test.kjb', false],
  ['misread-values:test.ktr:in', false],
])('%s lets it pass: %s', async (rule, passes) => {
  expect((await new Sandbox().run(definition, { allow: [rule] })).success).toBe(passes);
  expect((await new Sandbox({}, { PAN_ALLOW: rule }).run(definition)).success).toBe(passes);
});

test('each use is counted in its place, also below a job', async () => {
  const box = new Sandbox({ 'inner.ktr': definition });
  const { allowed } = await box.run(job([callEntry('call', '${DIR}/inner.ktr')]), {
    allow: ['all'],
  });
  expect(allowed).toEqual([
    {
      kind: 'misread-values',
      file: 'inner.ktr',
      step: 'to a, number',
      outcome: 'fails',
      count: 2,
      message: expect.stringContaining('"12,5"'),
    },
  ]);
});

test("a row's fault goes to the error hop", async () => {
  const error = { source_step: convert.name, target_step: 'bad', is_enabled: true };
  const handled = transformation([texts('12,5', '1'), convert, step('bad', 'Dummy')], undefined, {
    step_error_handling: { error },
  });
  expect(await new Sandbox().run(handled, { tap: 'bad' })).toMatchObject({
    success: true,
    output: [{ s: '12,5' }],
  });
});

test('a kind that does not exist is refused', async () => {
  await expect(new Sandbox().run(definition, { allow: ['misread-value'] })).rejects.toThrow(
    'did you mean misread-values?',
  );
});
