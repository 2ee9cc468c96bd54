import { compile } from '../../core/compile';
import {
  below,
  choice,
  DataError,
  defineStep,
  flag,
  integer,
  KettleError,
  list,
  mapRows,
  type Needs,
  optionalType,
  StartupError,
  text,
  type Values,
} from '../../core/engine';
import {
  column,
  type Column,
  converter,
  eager,
  isYes,
  Layout,
  precisionOf,
  type Row,
  type Value,
} from '../../core/values';

/** Unlike -1, which is a length of its own. */
const UNCHANGED = -2;

const sizeOptions = {
  length: integer('length', UNCHANGED),
  precision: integer('precision', UNCHANGED),
};
const selectOptions = { name: text('name'), rename: text('rename'), ...sizeOptions };
const changeOptions = {
  ...selectOptions,
  type: optionalType(),
  mask: text('conversion_mask'),
  lenientDates: flag('date_format_lenient'),
  locale: text('date_format_locale'),
  timeZone: text('date_format_timezone'),
  lenientNumbers: flag('lenient_string_to_number'),
  encoding: text('encoding'),
  decimal: text('decimal_symbol', { repository: ['meta_edecimal_symbol', 'meta_decimal_symbol'] }),
  grouping: text('grouping_symbol'),
  currency: text('currency_symbol'),
  storage: choice('storage_type', ['', 'normal', 'binary-string', 'indexed'], {
    aliases: { 0: 'normal' },
    storedAs: 'text',
    lenient: true,
    about: '`normal` parses a lazily read field here.',
  }),
};

/** An output column, with the place of its value in the input row. */
interface Slot {
  readonly from: number;
  readonly column: Column;
  readonly convert?: (value: Value) => Value;
}

function refuseRepeats(names: readonly string[], what: string): void {
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated !== undefined) {
    throw new KettleError(`field "${repeated}" is listed twice among the fields to ${what}`);
  }
}

/** A changed column counts as made by this step. */
function resized(
  source: Column,
  { rename, length, precision }: Values<typeof selectOptions>,
): Column {
  const changes = {
    ...(rename && rename !== source.name && { name: rename }),
    ...(length !== UNCHANGED && { length }),
    ...(precision !== UNCHANGED && { precision }),
  };
  return Object.keys(changes).length > 0 ? { ...source, ...changes, origin: undefined } : source;
}

const layoutOf = (slots: readonly Slot[]): Layout => Layout.of(slots.map((slot) => slot.column));

function select(
  input: Layout,
  fields: readonly Values<typeof selectOptions>[],
  addOthers: boolean,
): Slot[] {
  const { columns } = input;
  if (fields.length === 0) {
    return columns.map((column, from) => ({ from, column }));
  }
  refuseRepeats(
    fields.map(({ name, rename }) => rename || name),
    'select',
  );
  const chosen = fields.map((field) => {
    const { index: from, ...source } = input.require(field.name);
    return { from, column: resized(source, field) };
  });
  const others = columns
    .map((column, from) => ({ from, column }))
    .filter(({ from }) => addOthers && !chosen.some((slot) => slot.from === from))
    .sort((a, b) => (a.column.name < b.column.name ? -1 : 1));
  const slots = [...chosen, ...others];
  // Kettle copies each value, which makes a plain Date of one from a database.
  return layoutOf(slots).columns.map((column, at) => ({
    from: slots[at].from,
    column: column.sqlType ? { ...column, sqlType: undefined } : column,
  }));
}

function changed(
  slot: Slot,
  change: Values<typeof changeOptions>,
  usesTypeDefaults: boolean,
): Slot {
  const { type = slot.column.type, lenientDates, locale, timeZone, lenientNumbers } = change;
  const given = (['mask', 'encoding', 'decimal', 'grouping', 'currency'] as const).filter(
    (key) => change[key],
  );
  const format: Partial<Column> = {
    ...Object.fromEntries(given.map((key) => [key, change[key]])),
    ...{ lenientDates, locale, timeZone, lenientNumbers, acceptsRollover: lenientDates },
    ...(change.mask && { readingMask: undefined }),
    ...((given.length > 0 || change.storage) && { origin: undefined }),
  };
  const source = { ...slot.column, ...format };
  const converts =
    type !== source.type || (source.lazy !== undefined && change.storage === 'normal');
  if (!converts) {
    return { from: slot.from, column: resized(source, change) };
  }
  const fresh = usesTypeDefaults && type !== source.type;
  // A Timestamp that becomes a Date stays the same Java object.
  const sqlType = source.type === 'Timestamp' && type === 'Date' ? 'TIMESTAMP' : undefined;
  const target = resized(
    fresh
      ? column(source.name, type, { ...format, sqlType })
      : { ...eager(source), type, precision: precisionOf(source), sqlType },
    change,
  );
  const convert = converter(source, type);
  return {
    from: slot.from,
    column: target,
    convert(value) {
      try {
        return convert(value);
      } catch (error) {
        if (!(error instanceof DataError)) {
          throw DataError.from(error, { field: target.name });
        }
        throw new DataError(error.reason, { ...error.details, field: target.name });
      }
    },
  };
}

function rowFunction(slots: readonly Slot[], width: number): (row: Row) => Row | void {
  const bindings = Object.fromEntries(slots.map(({ convert }, at) => [`c${at}`, convert]));
  const values = slots.map(({ from, convert }, at) =>
    convert ? `c${at}(row[${from}])` : `row[${from}]`,
  );
  const inPlace = slots.length === width && slots.every(({ from }, at) => from === at);
  if (!inPlace) {
    return compile(bindings, `(row) => [${values.join(', ')}]`);
  }
  const changes = slots.flatMap(({ convert }, at) =>
    convert ? `row[${at}] = ${values[at]};` : [],
  );
  return compile(bindings, `(row) => { ${changes.join(' ')} }`);
}

export default defineStep({
  title: 'Select values',
  summary:
    'Selects, orders, renames and removes fields, ' +
    'and changes their types and formats, in that order.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    select: list('fields/field', selectOptions),
    addOthers: flag('fields/select_unspecified', {
      about: 'Adds the fields that are not listed, sorted by name.',
    }),
    remove: list('fields/remove', { name: text('name') }),
    changes: list('fields/meta', changeOptions),
  },
  injection: {
    keys: {
      SELECT_UNSPECIFIED: 'fields/select_unspecified',
      ...below('fields/field', {
        FIELD_NAME: 'name',
        FIELD_RENAME: 'rename',
        FIELD_LENGTH: 'length',
        FIELD_PRECISION: 'precision',
      }),
      REMOVE_NAME: 'fields/remove/name',
      ...below('fields/meta', {
        META_NAME: 'name',
        META_RENAME: 'rename',
        META_TYPE: 'type',
        META_LENGTH: 'length',
        META_PRECISION: 'precision',
        META_STORAGE_TYPE: 'storage_type',
        META_CONVERSION_MASK: 'conversion_mask',
        META_DATE_FORMAT_LENIENT: 'date_format_lenient',
        META_DATE_FORMAT_LOCALE: 'date_format_locale',
        META_DATE_FORMAT_TIMEZONE: 'date_format_timezone',
        META_LENIENT_STRING_TO_NUMBER: 'lenient_string_to_number',
        META_ENCODING: 'encoding',
        META_DECIMAL: 'decimal_symbol',
        META_GROUPING: 'grouping_symbol',
        META_CURRENCY: 'currency_symbol',
      }),
    },
  },
  errorCode: 'SELECT001',
  keepsLazy: true,
  validate({ options }) {
    if (options.select.length + options.remove.length + options.changes.length === 0) {
      throw new StartupError('no field is listed to select, remove or change');
    }
  },
  prepare({ options, input, step }) {
    const selected = select(input, options.select, options.addOthers);
    const selectedLayout = layoutOf(selected);
    const unwanted = options.remove.map(({ name }) => name);
    refuseRepeats(unwanted, 'remove');
    const removed = unwanted.map((name) => selectedLayout.require(name).index);
    const slots = selected.filter((_, at) => !removed.includes(at));

    const kept = layoutOf(slots);
    const usesTypeDefaults = isYes(
      step.variables.get('KETTLE_COMPATIBILITY_SELECT_VALUES_TYPE_CHANGE_USES_TYPE_DEFAULTS'),
    );
    refuseRepeats(
      options.changes.map(({ name }) => name),
      'change',
    );
    for (const change of options.changes) {
      const { index } = kept.require(change.name);
      slots[index] = changed(slots[index], change, usesTypeDefaults);
    }
    const needs: Needs = (at, isWanted) =>
      slots.some(({ from, convert }, to) => from === at && (convert !== undefined || isWanted(to)));
    return { ...mapRows(layoutOf(slots), rowFunction(slots, input.width)), needs };
  },
});
