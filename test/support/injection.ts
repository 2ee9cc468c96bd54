import { expect } from '@jest/globals';
import { grid, step, type Tags, transformation } from './definitions';
import { Sandbox } from './sandbox';

/** For each key a constant, or the values of rows. Numbers come from an Integer field. */
export type Keys = Record<string, string | unknown[]>;

/** Metadata injection into the step `it` of template.ktr, with a grid for each key. */
export function injecting(keys: Keys, tags: Tags = {}): string {
  const grids = Object.entries(keys).flatMap(([key, values]) => {
    if (typeof values === 'string') {
      return [];
    }
    const type = typeof values[0] === 'number' ? 'Integer' : 'String';
    const rows = values.map((value) => [value]);
    return grid(key, { value: type }, rows);
  });
  const mapping = Object.entries(keys).map(([key, values]) => ({
    target_step_name: 'it',
    target_attribute_key: key,
    ...(typeof values === 'string'
      ? { source_field: values }
      : { source_step: key, source_field: 'value' }),
  }));
  const call = step('call', 'MetaInject', {
    filename: '${DIR}/template.ktr',
    source_step: 'it',
    mappings: { mapping },
    ...tags,
  });
  const hops = grids.map(({ name }) => `${name} > call`);
  return transformation([...grids, call], hops);
}

/** The rows of the step `it`, each as its values with `|` between. */
export async function rowsAfter(
  template: string,
  keys: Keys,
  box = new Sandbox(),
): Promise<string[]> {
  box.write('template.ktr', template);
  const { errors, output } = await box.run(injecting(keys), { tap: 'call' });
  expect(errors).toEqual([]);
  return output.map((row) => Object.values(row).join('|'));
}
