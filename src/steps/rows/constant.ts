import {
  atStartup,
  columnOptions,
  DataError,
  defineStep,
  flag,
  list,
  mapRows,
  quote,
  text,
  type Values,
} from '../../core/engine';
import { column, type Column, Decimal, parseLong, parser, type Value } from '../../core/values';
import { parseSqlTimestamp } from '../../core/values/date-parse';
import { zoneNamed } from '../../core/values/zone';

const fieldOptions = { ...columnOptions, value: text('nullif'), empty: flag('set_empty_string') };
type Constant = Values<typeof fieldOptions>;

/**
 * Kettle reads all Numbers with one format, and all Dates with another, so what a field leaves out
 * is that of the one before.
 */
function inheritedFormat({ name, type }: Constant, upToHere: readonly Constant[]): Column {
  const last = (key: 'mask' | 'decimal' | 'grouping' | 'currency'): string | undefined =>
    upToHere.findLast((field) => field.type === type && field.value && field[key])?.[key];
  return column(name, type, {
    mask: last('mask') ?? (type === 'Date' ? 'M/d/yy h:mm a' : ''),
    decimal: last('decimal'),
    grouping: last('grouping'),
    currency: last('currency'),
    lenientDates: true,
    lenientNumbers: true,
  });
}

function parse(field: Constant, upToHere: readonly Constant[]): Value | undefined {
  const { type, value } = field;
  if (field.empty || !value) {
    return field.empty && type === 'String' ? '' : null;
  }
  switch (type) {
    case 'Integer':
      return parseLong(value);
    case 'BigNumber':
      return Decimal.parse(value);
    case 'Boolean':
      return /^(y|true)$/i.test(value);
    case 'Timestamp':
      return parseSqlTimestamp(value, zoneNamed());
    default:
      return parser(inheritedFormat(field, upToHere))(value);
  }
}

function valuesOf(fields: readonly Constant[]): Value[] {
  return fields.map((field, at) => {
    const value = parse(field, fields.slice(0, at + 1));
    if (value !== undefined) {
      return value;
    }
    const form = field.type === 'Timestamp' ? 'yyyy-MM-dd HH:mm:ss' : 'plain digits';
    throw new DataError(
      `${quote(field.value)} is no ${field.type}; write it as ${form}, whatever the mask`,
      {
        field: field.name,
      },
    );
  });
}

export default defineStep({
  title: 'Add constants',
  summary: 'Adds fields with fixed values.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: { fields: list('fields/field', fieldOptions) },
  prepare({ options, input }) {
    const fields = options.fields.filter(({ name }) => name);
    const values = atStartup(() => valuesOf(fields));
    const columns = fields.map(({ name, type, length, precision, mask }) =>
      column(name, type, { length, precision, mask }),
    );
    return mapRows(input.append(...columns), (row) => {
      for (const value of values) {
        row.push(value);
      }
    });
  },
});
