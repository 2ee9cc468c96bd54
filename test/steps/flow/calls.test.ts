import { expect, test } from '@jest/globals';
import { grid, step, type Tags, textOutput, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { errorOf, rowsOf } from '../../support/steps';

const numbers = (...values: unknown[]) =>
  grid(
    'in',
    { n: 'Integer' },
    values.map((value) => [value]),
  );
const withChild = (child: Tags[], hops?: string[]) =>
  new Sandbox({ 'child.ktr': transformation(child, hops) });
const call = (type: string, tags: Tags = {}) =>
  step('call', type, { filename: '${DIR}/child.ktr', ...tags });
const within = (...middle: Tags[]) => [
  step('input', 'MappingInput'),
  ...middle,
  step('output', 'MappingOutput'),
];
const sort = step('sort', 'SortRows', { fields: { field: { name: 'n', ascending: true } } });

test('a mapping from before Kettle 3.0 renames fields both ways', async () => {
  const old = call('Mapping', {
    input: { connector: { field: 'x', mapping: 'n' } },
    output: { connector: { field: 'y', mapping: 'n' } },
  });
  const rows = grid('in', { x: 'Integer' }, [[2], [1]]);
  expect(await rowsOf([rows, old], undefined, withChild(within(sort)))).toEqual([
    { y: 1 },
    { y: 2 },
  ]);
});

test('a jam that runs through a mapping is resolved', async () => {
  const rows = step('in', 'RowGenerator', {
    limit: 30_000,
    distribute: false,
    fields: { field: { name: 'n', type: 'Integer', nullif: 1 } },
  });
  const append = step('both', 'Append', { head_name: 'call', tail_name: 'in' });
  const definition = transformation(
    [rows, call('SimpleMapping'), append],
    ['in > call', 'in > both', 'call > both'],
  );
  const result = await withChild(within(sort)).run(definition);
  expect([result.errors, result.steps[2].written]).toEqual([[], 60_000]);
});

test.each(['Mapping', 'TransExecutor'])(
  '%s refuses a type that we lack before any row moves',
  async (type) => {
    const { started, errors } = await withChild(within(step('odd', 'NoSuchType'))).run(
      transformation([numbers(1), call(type)]),
    );
    expect([started, errors[0]]).toEqual([
      false,
      expect.stringContaining('NoSuchType is not supported'),
    ]);
  },
);

test('a mapping that calls itself is stopped', async () => {
  const sandbox = new Sandbox(
    { 'child.ktr': transformation(within(call('SimpleMapping'))) },
    { PAN_MAX_CALL_DEPTH: '5' },
  );
  expect(await errorOf([numbers(1), call('SimpleMapping')], undefined, sandbox)).toContain(
    'nested too deeply',
  );
});

test('rows whose group field is null get a run of their own', async () => {
  const executor = call('TransExecutor', {
    group_field: 'n',
    execution_result_target_step: 'out',
    execution_errors_field: 'errors',
  });
  const rows = await rowsOf(
    [numbers(null, 1, 1), executor, step('out', 'Dummy')],
    undefined,
    withChild([step('nothing', 'Dummy')]),
  );
  expect(rows).toEqual([{ errors: 0 }, { errors: 0 }]);
});

const singleThreader = call('SingleThreader', {
  batch_size: 2,
  inject_step: 'input',
  retrieve_step: 'output',
});

test('Single threader sorts each batch by itself', async () => {
  const rows = await rowsOf(
    [numbers(5, 4, 3, 2, 1), singleThreader],
    undefined,
    withChild(within(sort)),
  );
  expect(rows.map(({ n }) => n)).toEqual([4, 5, 2, 3, 1]);
});

test.each([[[]], [[sort]]])('Single threader starts its steps once', async (before) => {
  const sandbox = withChild(within(...before, textOutput('write', '${DIR}/out')));
  expect(await rowsOf([numbers(1, 2, 3), singleThreader], undefined, sandbox)).toHaveLength(3);
  expect(sandbox.read('out')).toBe('n\n1\n2\n3\n');
});

test('Single threader ends a batch in each step that finishes with one, in turn', async () => {
  const unique = step('unique', 'Unique', { count_rows: true, count_field: 'times' });
  const number = step('number', 'Sequence', {
    valuename: 'id',
    use_counter: true,
    start_at: 1,
    increment_by: 1,
    max_value: 99,
  });
  const inFours = call('SingleThreader', {
    batch_size: 4,
    inject_step: 'input',
    retrieve_step: 'output',
  });
  const rows = await rowsOf(
    [numbers(2, 1, 2, 1, 2, 3, 2), inFours],
    undefined,
    withChild(within(sort, unique, number)),
  );
  expect(rows).toEqual([
    { n: 1, times: 2, id: 1 },
    { n: 2, times: 2, id: 2 },
    { n: 2, times: 2, id: 3 },
    { n: 3, times: 1, id: 4 },
  ]);
});

test('Single threader rejects the rows of a batch that fails, and passes its good ones on', async () => {
  const convert = step('convert', 'SelectValues', {
    fields: { meta: { name: 'n', type: 'Integer' } },
  });
  const texts = grid('in', { n: 'String' }, [['1'], ['x'], ['3']]);
  const error = { source_step: 'call', target_step: 'bad', is_enabled: true };
  const steps = [texts, singleThreader, step('bad', 'Dummy'), step('good', 'Dummy')];
  const definition = transformation(steps, ['in > call', 'call > bad', 'call > good'], {
    step_error_handling: { error },
  });
  const rowsAt = async (tap: string) => {
    const { output, success } = await withChild(within(convert)).run(definition, { tap });
    expect(success).toBe(true);
    return output;
  };
  expect(await rowsAt('bad')).toEqual([{ n: '1' }, { n: 'x' }]);
  expect(await rowsAt('good')).toEqual([{ n: 1 }, { n: 3 }]);
});
