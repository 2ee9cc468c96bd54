import { expect, test } from '@jest/globals';
import { grid, step, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { errorOf, rowsOf } from '../../support/steps';

const numbers = grid('in', { n: 'Integer' }, [[1], [2], [3]]);

test('made-up card numbers are valid and of their brand', async () => {
  const field = [
    { cctype: 'Visa', cclen: 13, ccsize: 20 },
    { cctype: 'American Express', cclen: 15, ccsize: 20 },
  ];
  const rows = await rowsOf([
    step('make', 'RandomCCNumberGenerator', {
      fields: { field },
      cardNumberFieldName: 'card',
      cardTypeFieldName: 'asked',
    }),
    step('check', 'CreditCardValidator', {
      fieldname: 'card',
      resultfieldname: 'ok',
      cardtype: 'brand',
    }),
  ]);
  expect(rows.filter(({ ok, brand, asked }) => ok && brand === asked)).toHaveLength(40);
});

test('the card check says why a number is not valid', async () => {
  const cards = grid('in', { card: 'String' }, [
    ['4111 1111 1111 1111'],
    ['4111111111111112'],
    ['12'],
    [''],
  ]);
  const check = { fieldname: 'card', resultfieldname: 'ok', notvalidmsg: 'why', onlydigits: true };
  expect(
    (await rowsOf([cards, step('check', 'CreditCardValidator', check)])).map(({ why }) => why),
  ).toEqual([
    null,
    'Not a valid number for Visa.',
    'This card is not valid!',
    'Card number cannot be blank!',
  ]);
});

test.each([
  ['random uuid', /^[\da-f]{8}-[\da-f]{4}-1[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/],
  ['random uuid4', /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/],
  ['random string', /^[\da-v]{1,13}$/],
  ['random machmacsha1', /^[\da-f]{40}$/],
  ['random integer', /^-?\d{1,10}$/],
])('%s has its form and differs from row to row', async (type, form) => {
  const rows = await rowsOf([
    numbers,
    step('random', 'RandomValue', { fields: { field: { name: 'r', type } } }),
  ]);
  expect(
    new Set(rows.map(({ r }) => String(r as string)).filter((text) => form.test(text))).size,
  ).toBe(3);
});

test('an endless generator gives the time now and a row before, until a safe stop', async () => {
  const steps = [
    step('tick', 'RowGenerator', {
      never_ending: true,
      interval_in_ms: 1,
      row_time_field: 'now',
      last_time_field: 'last',
    }),
    step('stop', 'Abort', { row_threshold: 1, abort_option: 'SAFE_STOP' }),
  ];
  const { output, success } = await new Sandbox().run(transformation(steps), { tap: 'stop' });
  expect(success).toBe(true);
  expect(output.slice(0, 2).map(({ last }) => last)).toEqual([null, output[0].now]);
});

test('Add sequence refuses a shared counter with other settings', async () => {
  const sequence = (name: string, start_at: number) =>
    step(name, 'Sequence', {
      valuename: name,
      use_counter: true,
      counter_name: 'c',
      start_at,
      increment_by: 1,
      max_value: 9,
    });
  expect(await errorOf([numbers, sequence('a', 1), sequence('b', 2)])).toContain(
    'another step uses the counter "c"',
  );
});

test('Get previous row fields starts with null, also behind a delay', async () => {
  const previous = step('previous', 'GetPreviousRowField', {
    fields: { field: { in_stream_name: 'n', out_stream_name: 'p' } },
  });
  const rows = await rowsOf([
    numbers,
    step('wait', 'Delay', { timeout: 1, scaletime: 'milliseconds' }),
    previous,
  ]);
  expect(rows.map(({ p }) => p)).toEqual([null, 1, 2]);
});

test('Output steps metrics waits for a step, and refuses one that follows it', async () => {
  const metrics = (name: string) =>
    step('metrics', 'StepsMetrics', {
      steps: { step: { name } },
      stepidfield: 'type',
      steplinesreadfield: 'read',
    });
  const others = [numbers, step('pass', 'Dummy'), step('after', 'Dummy')];
  const hops = ['in > pass', 'metrics > after'];
  expect(await rowsOf([...others, metrics('pass')], hops)).toEqual([{ type: 'Dummy', read: 3 }]);
  expect(await errorOf([...others, metrics('after')], hops)).toContain(
    'the step "after" cannot finish before this one',
  );
});
