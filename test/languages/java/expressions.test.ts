import { expect, test } from '@jest/globals';
import { UnsupportedError } from '../../../src/core/errors';
import { allClasses, findType } from '../../../src/languages/java/classes';
import {
  compileExpression,
  validateExpression,
} from '../../../src/languages/java/compiler/row-expression';
import members from '../../../src/languages/java/data/members.json' with { type: 'json' };
import '../../../src/languages/java/step-class';
import '../../../src/languages/javascript/old-value-methods';
import { column, Layout } from '../../../src/core/values';

const layout = Layout.of([
  column('n', 'Integer'),
  column('x', 'Number'),
  column('t', 'String'),
  column('none', 'Integer'),
]);
const run: any = { session: { settings: {} } };
const compile = (source: string) =>
  compileExpression(`"" + (${source})`, 'test', layout, 'String', run);
const textOf = (source: string) => compile(source).evaluate([-7, 1.25, 'abc', null]);

test.each([
  ['n / 2 + " " + n % 2 + " " + n / 2.0', '-3 -1 -3.5'],
  ['Double.NaN + " " + Double.isNaN(Double.NaN)', 'NaN true'],
  ['2147483647 + 1', '-2147483648'],
  ['Long.MAX_VALUE + 1', '-9223372036854775808'],
  ['9007199254740993L * 3 / 3', '9007199254740993'],
  ['~(Long.MAX_VALUE) + 0L', '-9223372036854775808'],
  ['(n >>> 60) + " " + (-7 >>> 28) + " " + (1 << 33)', '15 15 2'],
  ['(int) 1e10 + " " + (byte) 200 + " " + (char) 97 + (\'a\' + 1)', '2147483647 -56 a98'],
  ['1f / 3 + " " + 1e7 + " " + 3d', '0.33333334 1.0E7 3.0'],
  ['1 + 2 + t + 1 + 2 + none', '3abc12null'],
  ['n < 0 ? 1 : x', '1.0'],
  ['(Object) n instanceof Number ? (Long) (Object) n + 1 : 0', '-6'],
  [
    'String.format("%05d|%,.2f|%-4s|%x|%e", n, 1234567.895, t, -1, 12345.678)',
    '-0007|1,234,567.90|abc |ffffffff|1.234568e+04',
  ],
  ['java.util.Arrays.toString(",a,,b,,".split(","))', '[, a, , b]'],
  ['new java.math.BigDecimal("10").divide(new java.math.BigDecimal("4"))', '2.5'],
  [
    'java.time.LocalDateTime.of(2020, 1, 2, 3, 4).plusHours(23) + " " + ' +
      'java.time.Instant.ofEpochSecond(1)',
    '2020-01-03T02:04 1970-01-01T00:00:01Z',
  ],
  [
    'java.time.temporal.ChronoUnit.MONTHS.between(java.time.LocalDate.of(2020, 1, 31), ' +
      'java.time.LocalDate.parse("30.03.2020", ' +
      'java.time.format.DateTimeFormatter.ofPattern("dd.MM.uuuu")))',
    '1',
  ],
  ['new java.util.Random(42).nextInt(100)', '30'],
  ['new java.util.ArrayList<java.util.List<String>>().isEmpty()', 'true'],
])('%s', (source, expected) => expect(textOf(source)).toBe(expected));

test.each([
  ['none + 1', 'NullPointerException'],
  ['n / 0', 'ArithmeticException: / by zero'],
  ['(String) (Object) n', 'ClassCastException'],
  ['t.split("b")[2]', 'ArrayIndexOutOfBoundsException'],
  ['Integer.parseInt("2147483648")', 'NumberFormatException'],
  ['t - 1', '- cannot be applied to String and int'],
  ['other', 'there is no field or variable "other"'],
])('%s fails', (source, message) => expect(() => textOf(source)).toThrow(message));

test('only an expression without clock or chance may run on other threads', () => {
  const sources = [
    't.trim() + Math.abs(n)',
    'new java.util.Date(n)',
    'Math.random()',
    'new java.util.Date()',
    'System.nanoTime()',
  ];
  expect(sources.map((source) => compile(source).isPure)).toEqual([
    true,
    true,
    false,
    false,
    false,
  ]);
});

test('what is lacking is refused without knowing the fields, and nothing else is', () => {
  for (const source of ['a + com.example.Util.f(a)', 'a ? new Gson() : b', 'a + System.exit(1)']) {
    expect(() => validateExpression(source, 'test')).toThrow(UnsupportedError);
  }
  for (const source of [
    'Name.trim()',
    'org.length()',
    'Math.max(a, 1) + String.valueOf(b)',
    'a +',
  ]) {
    validateExpression(source, 'test');
  }
});

test('each signature of the library names known types', () => {
  const types = allClasses().flatMap(({ methods }) =>
    [...methods.values()].flat().flatMap(({ returns, parameters }) => [returns, ...parameters]),
  );
  expect(
    [...new Set(types)].filter((type) => /^[A-Z]/.test(type) && !findType(type.replace('[]', ''))),
  ).toEqual([]);
});

test('the real members of each class are recorded', () => {
  const names = allClasses().flatMap(({ fullName, declared }) => [
    fullName,
    ...(declared.aliases ?? []),
  ]);
  expect(names.filter((name) => !(name in members))).toEqual([]);
});
