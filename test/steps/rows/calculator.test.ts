import { expect, test } from '@jest/globals';
import { grid, step, type Tags } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { errorOf, rowsOf } from '../../support/steps';

const line = (field_name: string, calc_type: string, fields: string, tags: Tags = {}) => {
  const [field_a, field_b, field_c] = fields.split(' ');
  return { field_name, calc_type, field_a, field_b, field_c, conversion_mask: '', ...tags };
};
const calculator = (calculation: Tags[], tags: Tags = {}) =>
  step('calc', 'Calculator', { calculation, ...tags });

test('names the row and the field of a failed calculation', async () => {
  const numbers = grid('in', { a: 'Integer', b: 'Integer' }, [
    [6, 3],
    [1, 0],
  ]);
  expect(await errorOf([numbers, calculator([line('q', 'DIVIDE', 'a b')])])).toBe(
    'test.ktr, step "calc": row 2: field "q": division by zero',
  );
});

test.each([
  [line('x', 'ADD', 'n'), 'field B is not chosen'],
  [line('x', 'ADD', 'n nn'), 'did you mean "n"?'],
  [line('x', 'SQUARE', 's'), 'it does not work on a String, such as field "s"'],
  [line('x', 'NVL', 'n n'), 'field "x" needs a value type'],
  [line('x', 'CUBE', 'n'), '"CUBE" is not supported for <calc_type>'],
])('refuses a calculation that cannot work: %j', async (bad, message) => {
  expect(
    await errorOf([grid('in', { n: 'Integer', s: 'String' }, [[1, 'a']]), calculator([bad])]),
  ).toContain(message);
});

test('divides BigNumbers exactly where it can, or to the precision that is set', async () => {
  const steps = [
    grid('in', { a: 'BigNumber', b: 'BigNumber' }, [
      [1, 3],
      [1, 2n ** 60n],
    ]),
    calculator([
      line('q', 'DIVIDE', 'a b', { value_type: 'String', conversion_mask: `0.${'#'.repeat(70)}` }),
    ]),
  ];
  expect((await rowsOf(steps)).map(({ q }) => q)).toEqual([
    `0.${'3'.repeat(34)}`,
    '0.000000000000000000867361737988403547205962240695953369140625',
  ]);
  const set = new Sandbox(
    {},
    { KETTLE_BIGDECIMAL_DIVISION_PRECISION: '2', KETTLE_BIGDECIMAL_DIVISION_ROUNDING_MODE: 'UP' },
  );
  expect((await rowsOf(steps, undefined, set))[0].q).toBe('0.34');
});

test('reads the files that a field names, and fails on a missing one only if told to', async () => {
  const box = new Sandbox({ 'a.xml': '<a>é</a>', 'b.xml': '<a>' });
  const names = grid(
    'in',
    { f: 'String' },
    ['a.xml', 'b.xml', 'none'].map((name) => [box.path(name)]),
  );
  const lines = [
    line('ok', 'CHECK_XML_FILE_WELL_FORMED', 'f'),
    line('as', 'GET_FILE_ENCODING', 'f'),
    line('raw', 'LOAD_FILE_CONTENT_BINARY', 'f'),
  ];
  expect(await rowsOf([names, calculator(lines)], undefined, box)).toMatchObject([
    { ok: true, as: 'UTF-8', raw: Buffer.from('<a>é</a>') },
    { ok: false, as: 'US-ASCII' },
    { ok: false, as: null, raw: null },
  ]);
  expect(
    await errorOf([names, calculator(lines, { failIfNoFile: true })], undefined, box),
  ).toContain('none does not exist');
});
