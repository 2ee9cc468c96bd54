import {
  defineStep,
  inBatches,
  integer,
  KettleError,
  list,
  StartupError,
  streamRows,
  text,
} from '../../core/engine';
import { column, Layout, type Row } from '../../core/values';
import { checkDigit } from '../../text/luhn';

/** For each brand in lower case, its prefixes and its lengths; no length means any. */
const BRANDS = new Map<string, readonly [prefixes: string, ...lengths: number[]]>([
  ['american express', ['34 37', 15]],
  ['diners', ['300 301 302 303 36 38', 14]],
  ['discover', ['6011', 16]],
  ['en route', ['2014 2149', 15]],
  ['jcb1', ['2100 1800', 15]],
  ['jcb2', ['3088 3096 3112 3158 3337 3528', 16]],
  ['mastercard', ['51 52 53 54 55', 16]],
  ['visa', ['4539 4556 4916 4532 4929 40240071 4485 4716 4', 13, 16]],
  ['voyager', ['8699', 15]],
  ['airplus', ['192 122']],
  ['bankcard', ['56', 16]],
  ['maestro', ['5020 6', 16]],
  ['solo', ['6334 6767', 16, 18, 19]],
  ['switch', ['4903 4905 4911 4936 564182 633110 6333 6759', 16, 18, 19]],
  ['laser', ['6304 6706 6771 6709', 16, 17, 18, 19]],
]);

const below = (limit: number): number => Math.floor(Math.random() * limit);

function numberWith(prefixes: readonly string[], length: number): string {
  let digits = prefixes[below(prefixes.length)];
  while (digits.length < length - 1) {
    digits += below(10);
  }
  return digits + checkDigit(digits);
}

export default defineStep({
  title: 'Generate random credit card numbers',
  summary: 'Gives made-up card numbers that pass the Luhn check, as test data.',
  traits: ({ numberField }) => ({
    effects: 'none',
    state: 'run',
    placement: 'anywhere',
    volatileFields: [numberField],
  }),
  options: {
    orders: list('fields/field', {
      brand: text('cctype'),
      length: integer('cclen', -1, { storedAs: 'text' }),
      count: integer('ccsize', -1, { storedAs: 'text' }),
    }),
    numberField: text('cardNumberFieldName'),
    brandField: text('cardTypeFieldName'),
    lengthField: text('cardLengthFieldName'),
  },
  prepare({ options: { orders, numberField, brandField, lengthField }, step }) {
    if (orders.length === 0 || orders.some(({ length, count }) => length < 0 || count < 0)) {
      throw new StartupError(
        'it needs at least one brand, and a length and a number of cards for each',
      );
    }
    if (!numberField) {
      throw new StartupError('the field for the number has no name');
    }
    const columns = [
      column(numberField, 'String'),
      column(brandField, 'String'),
      column(lengthField, 'Integer', { length: 10 }),
    ];

    function* rows(): Generator<Row> {
      for (const { brand, length, count } of orders) {
        const [starts, ...lengths]: readonly [string, ...number[]] = BRANDS.get(
          brand.toLowerCase(),
        ) ?? [''];
        if (!starts) {
          throw new KettleError(
            `"${brand}" is none of the brands ${[...BRANDS.keys()].join(', ')}`,
          );
        }
        if (lengths.length > 0 && !lengths.includes(length)) {
          throw new KettleError(
            `a number of ${brand} has ${lengths.join(' or ')} digits, and not ${length}`,
          );
        }
        for (let made = 0; made < count; made++) {
          step.counters.read++;
          yield [numberWith(starts.split(' '), length), brand, length].filter(
            (_, at) => columns[at].name,
          );
        }
      }
    }

    return streamRows(Layout.of(columns.filter(({ name }) => name)), async function* () {
      yield* inBatches(rows(), step.batchSize);
    });
  },
});
