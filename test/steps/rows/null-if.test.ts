import { expect, test } from '@jest/globals';
import { grid, step } from '../../support/definitions';
import { errorOf, rowsOf } from '../../support/steps';

const nullIf = (name: string, value: string) =>
  step('null if', 'NullIf', { fields: { field: { name, value } } });

test('reads the value with the mask of its field', async () => {
  const days = grid('days', { day: { type: 'Date', format: 'dd.MM.yyyy' } }, [
    ['01.01.1900'],
    ['02.03.2021'],
  ]);
  expect(await rowsOf([days, nullIf('DAY', '01.01.1900')])).toEqual([
    { day: null },
    { day: new Date('2021-03-02') },
  ]);
});

test('names a missing field, but only if a row arrives', async () => {
  expect(await errorOf([grid('in', { amount: 'Integer' }, [[1]]), nullIf('amout', '0')])).toBe(
    'test.ktr, step "null if": field "amout" is not in the input; did you mean "amount"?',
  );
  expect(await rowsOf([grid('in', { amount: 'Integer' }, []), nullIf('amout', '0')])).toEqual([]);
});
