import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { step, type Tags, textInput, textOutput, transformation } from '../../support/definitions';
import { holds } from '../../support/properties';
import { Sandbox } from '../../support/sandbox';

const NAMES = ['a', 'b', 'c', 'n'];
const field = fc.constantFrom(...NAMES);
const middle = fc.oneof(
  field.map((leftvalue) => [
    'FilterRows',
    { compare: { condition: { leftvalue, function: 'IS NOT NULL' } } },
  ]),
  fc
    .shuffledSubarray(NAMES, { minLength: 4 })
    .map((names) => ['SelectValues', { fields: { field: names.map((name) => ({ name })) } }]),
  field.map((field_a) => [
    'Calculator',
    { calculation: { field_name: 'copy', calc_type: 'COPY_FIELD', field_a, value_type: 'String' } },
  ]),
);

test('leaving out the fields that no step wants changes no result', () => {
  const box = new Sandbox({ 'in.csv': 'a,b,c,n\nx,y,z,1\nx,,"p, q",2\n,w,z,\nv,y,,4\n' });
  const read = textInput('CsvInput', '${DIR}/in.csv', {
    a: 'String',
    b: 'String',
    c: 'String',
    n: 'Integer',
  });
  const property = fc.asyncProperty(
    fc.array(middle, { maxLength: 3 }),
    field,
    fc.boolean(),
    async (kinds, name, groups) => {
      const counted = {
        group: { field: { name } },
        fields: { field: { aggregate: 'count', subject: 'b', type: 'COUNT_ALL' } },
      };
      const copied = kinds.at(-1)?.[0] === 'Calculator' ? ['copy'] : [];
      const written = [name, ...(groups ? ['count'] : copied)];
      const definition = transformation([
        read,
        ...kinds.map(([type, tags], at) => step(`s${at}`, type as string, tags as Tags)),
        ...(groups ? [step('group', 'MemoryGroupBy', counted)] : []),
        textOutput('out', '${DIR}/out', {
          fields: { field: written.map((one) => ({ name: one })) },
        }),
      ]);
      // Whoever taps a step wants all its fields.
      const output = async (tap?: string) => [
        (await box.run(definition, { tap })).errors,
        box.read('out'),
      ];
      expect(await output()).toEqual([[], (await output('read'))[1]]);
    },
  );
  return holds(property, 100);
});

test('a bad value is an error even if no step wants it', async () => {
  const steps = [
    textInput('CsvInput', '${DIR}/in.csv', { a: 'String', n: 'Integer' }),
    textOutput('out', '${DIR}/out', { fields: { field: { name: 'a' } } }),
  ];
  expect(
    (await new Sandbox({ 'in.csv': 'a,n\nx,one\n' }).run(transformation(steps))).errors,
  ).toEqual([expect.stringContaining('"one"')]);
});
