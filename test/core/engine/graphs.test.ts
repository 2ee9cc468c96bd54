import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { grid, step, type Tags, transformation } from '../../support/definitions';
import { holds } from '../../support/properties';
import { Sandbox } from '../../support/sandbox';

const byId = { fields: { field: ['id', 'key'].map((name) => ({ name, ascending: true })) } };
const below = (text: number) => ({
  condition: { leftvalue: 'key', function: '<', value: { type: 'Integer', text, isnull: false } },
});

/** Steps that keep the layout, and whose rows do not depend on the order in which they arrive. */
const KINDS: Record<string, (name: string, from: string[]) => Tags> = {
  pass: (name) => step(name, 'Dummy'),
  copies: (name) => step(name, 'Dummy', { copies: 3 }),
  filter: (name) => step(name, 'FilterRows', { compare: below(5) }),
  sort: (name) => step(name, 'SortRows', { ...byId, sort_size: 7 }),
  block: (name) => step(name, 'BlockingStep', { pass_all_rows: true, cache_size: 5 }),
  append: (name, from) =>
    from.length === 2
      ? step(name, 'Append', { head_name: from[1], tail_name: from[0] })
      : step(name, 'Dummy'),
  lookUp: (name, from) =>
    from.length === 2
      ? step(name, 'StreamLookup', {
          from: from[0],
          lookup: { key: { name: 'key', field: 'key' } },
        })
      : step(name, 'Dummy'),
};

const node = fc.record({
  kind: fc.constantFrom(...Object.keys(KINDS)),
  inputs: fc.array(fc.nat(), { minLength: 1, maxLength: 2 }),
});

test('any graph of steps ends, with the same rows at any batch and buffer size', () => {
  const box = new Sandbox();
  const sizes = fc.tuple(fc.integer({ min: 1, max: 30 }), fc.integer({ min: 1, max: 30 }));
  const property = fc.asyncProperty(
    fc.array(node, { minLength: 1, maxLength: 7 }),
    fc.nat(60),
    sizes,
    async (nodes, count, [batchSize, buffer]) => {
      const steps = [
        grid(
          's0',
          { id: 'Integer', key: 'Integer' },
          Array.from({ length: count }, (_, id) => [id, (id * 7) % 10]),
        ),
      ];
      const hops: string[] = [];
      for (const { kind, inputs } of nodes) {
        const name = `s${steps.length}`;
        const from = [...new Set(inputs.map((at) => `s${at % steps.length}`))];
        hops.push(...from.map((source) => `${source} > ${name}`));
        steps.push(KINDS[kind](name, from));
      }
      const ends = steps.filter(({ name }) => !hops.some((hop) => hop.startsWith(`${name} >`)));
      const all = [
        ...steps.map((one) => ({ ...one, distribute: false })),
        step('end', 'SortRows', byId),
      ];
      const run = async (options: object, size_rowset: number) => {
        const definition = transformation(
          all,
          [...hops, ...ends.map(({ name }) => `${name} > end`)],
          {
            info: { size_rowset },
          },
        );
        const {
          errors,
          output,
          steps: counters,
        } = await box.run(definition, { tap: 'end', ...options });
        return { errors, output, counters };
      };
      const wanted = await run({}, 10_000);
      expect(wanted.errors).toEqual([]);
      expect(await run({ batchSize }, buffer)).toEqual(wanted);
    },
  );
  return holds(property, 150);
});
