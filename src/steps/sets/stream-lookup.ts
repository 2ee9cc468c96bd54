import { cellsOf, compile } from '../../core/compile';
import {
  below,
  defineStep,
  flag,
  ignored,
  KettleError,
  list,
  lookingAt,
  needing,
  optionalType,
  streamRows,
  text,
} from '../../core/engine';
import { type KeyFinder, KeyIndex } from '../../core/engine/key-index';
import { defineMend } from '../../core/guards';
import { integerKeyReader } from './shared/fractions';
import { LookupTable } from './shared/lookup-table';
import { keepingText } from './shared/lazy-fields';
import {
  column,
  type Decimal,
  eager,
  emptyDiffersFromNull,
  type Field,
  plainFormatter,
  reader,
  type Row,
  type Value,
  valueKey,
  type ValueType,
} from '../../core/values';
import { defaultFor, type LookupDefault } from './shared/lookup-default';

const SAME_TABLE = 'The same table serves all cases.';

const anyScale = defineMend({
  kind: 'misread-values',
  sentence: 'Stream lookup finds a BigNumber whatever its scale',
});

function keyReader(field: Field, type: ValueType): (row: Row) => Value {
  if (field.type === type && !field.lazy) {
    return (row) => row[field.index];
  }
  if (type === 'Integer' && (field.type === 'Number' || field.type === 'BigNumber')) {
    return integerKeyReader(field);
  }
  if (type !== 'String') {
    return reader(field, type);
  }
  const read = reader(field, field.type);
  const write = plainFormatter(eager(field));
  return (row) => write(read(row));
}

/**
 * Gives one value for all keys that match. A sorted list compares keys as Sort rows does, a hash
 * table trims them as the lookup's field says, and packed keys must be the very same.
 */
function standInFor(
  key: Field,
  {
    preservesMemory,
    sortedList,
  }: { readonly preservesMemory: boolean; readonly sortedList: boolean },
): ((value: Value) => Value) | undefined {
  if (key.type === 'BigNumber') {
    const ignoresScale = (preservesMemory && sortedList) || !anyScale.isAllowed();
    return ignoresScale
      ? (value) => (value as Decimal | null)?.withoutTrailingZeros() ?? null
      : undefined;
  }
  if (preservesMemory && !sortedList) {
    return undefined;
  }
  const ignoreCase = preservesMemory && key.ignoreCase;
  const isExact = key.type !== 'String' || (!ignoreCase && (key.trim ?? 'none') === 'none');
  return isExact ? undefined : valueKey({ ...key, ignoreCase });
}

/** Lets the defaults that could not be read hear of each row without a match. */
function missListener(defaults: readonly LookupDefault[]): (() => void) | undefined {
  const listeners = defaults.flatMap(({ onUse }) => onUse ?? []);
  return listeners.length > 0 ? () => listeners.forEach((listener) => listener()) : undefined;
}

function watched(find: KeyFinder, onMiss: (() => void) | undefined): KeyFinder {
  if (!onMiss) {
    return find;
  }
  return (row) => {
    const found = find(row);
    if (found < 0) {
      onMiss();
    }
    return found;
  };
}

export default defineStep({
  title: 'Stream lookup',
  summary:
    "Adds fields from another step's rows, which are held by key, on disk if they are many. " +
    'Of equal keys the last counts.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    from: text('from', { repository: 'lookup_from_step' }),
    keys: list('lookup/key', {
      name: text('name', { repository: 'lookup_key_name' }),
      lookupField: text('field', { repository: 'lookup_key_field' }),
    }),
    values: list('lookup/value', {
      name: text('name', { repository: 'return_value_name' }),
      rename: text('rename', { repository: 'return_value_rename' }),
      fallback: text('default', {
        repository: 'return_value_default',
        about: 'For rows without a match.',
      }),
      type: optionalType('type', { repository: 'return_value_type' }),
    }),
    preservesMemory: flag('preserve_memory'),
    sortedList: flag('sorted_list', {
      about: 'With preserve_memory, keys match regardless of case if they were sorted so.',
    }),
    inputSorted: ignored('input_sorted', SAME_TABLE),
    integerPair: ignored('integer_pair', SAME_TABLE),
  },
  injection: {
    keys: {
      PRESERVE_MEMORY: 'preserve_memory',
      SORTED_LIST: 'sorted_list',
      INTEGER_PAIR: 'integer_pair',
      ...below('lookup/key', {
        KEY_STREAM: 'name',
        KEY_LOOKUP: 'field',
      }),
      ...below('lookup/value', {
        RETRIEVE_VALUE: 'name',
        RETRIEVE_VALUE_NAME: 'rename',
        RETRIEVE_VALUE_DEFAULT: 'default',
        RETRIEVE_DEFAULT_TYPE: 'type',
      }),
    },
  },
  keepsLazy: true,
  infoSteps: ({ from }) => [from],
  prepare({ options, input, step }) {
    const lookup = step.info(options.from);
    const used = [
      ...options.keys.map(({ lookupField }) => lookupField),
      ...options.values.map(({ name }) => name),
    ];
    const { layout: source, parse } = keepingText(lookup.layout, used);
    const lookupKeys = options.keys.map(({ lookupField }) => source.require(lookupField));
    const values = options.values.map(({ name, rename, fallback, type }) => {
      const field = source.require(name);
      // A lookup without rows may lack the field.
      const added = field.index < source.width ? field : column(name, type ?? 'String');
      return {
        at: field.index,
        added: { ...added, name: rename || name, origin: undefined },
        fallback: defaultFor({ ...added, name: rename || name }, fallback, type),
      };
    });
    const inputKeys = options.keys.map(({ name }) => input.require(name));
    const standIns = lookupKeys.map((key) => standInFor(key, options));
    const keyMaker = (fields: readonly Field[]): ((row: Row) => Row) => {
      const key: Row = [];
      const readers = fields.map((field, n) => {
        const read = keyReader(field, lookupKeys[n].type);
        const standIn = standIns[n];
        return standIn ? (row: Row) => standIn(read(row)) : read;
      });
      return (row) => {
        for (let n = 0; n < readers.length; n++) {
          key[n] = readers[n](row);
        }
        return key;
      };
    };
    const [keyOfLookup, keyOfInput] = [lookupKeys, inputKeys].map(keyMaker);

    const body = streamRows(
      input.append(...values.map(({ added }) => added)),
      async function* (batches) {
        const index = new KeyIndex(
          lookupKeys.map((field, n) => ({ ...field, index: n })),
          // Packed keys are compared as bytes.
          !emptyDiffersFromNull() && !(options.preservesMemory && !options.sortedList),
        );
        const width = values.length;
        const defaults = values.map(({ fallback }) => fallback);
        const table = new LookupTable(
          step,
          index,
          defaults.map(({ value }) => value),
        );
        const places = values.map(({ at }) => at);
        for await (const batch of lookup) {
          for (const row of parse(batch)) {
            table.set(keyOfLookup(row), row, places);
          }
        }
        const onMiss = missListener(defaults);
        if (table.overflows) {
          return yield* table.joinOnDisk(batches, input.width, keyOfInput, onMiss);
        }
        if (index.size === 0) {
          step.comparesWithNothing(options.from, 'if rows are deleted');
        }
        const find = inputKeys.every(
          (field, n) => field.type === lookupKeys[n].type && !field.lazy && !standIns[n],
        )
          ? index.finder(inputKeys.map((field) => field.index))
          : (row: Row) => index.find(keyOfInput(row));
        const cells = [...cellsOf('row', input.width), ...values.map((_, n) => `found[at + ${n}]`)];
        // Short loops let the processor wait for memory for several rows at once, and a new row
        // costs less than a growing one.
        const extend = compile<(batch: Row[]) => Row[]>(
          {
            found: table.found,
            find: watched(index.size === 0 ? () => -1 : find, onMiss),
          },
          `(batch) => {
            const starts = new Int32Array(batch.length);
            for (let n = 0; n < batch.length; n++) starts[n] = (find(batch[n]) + 1) * ${width};
            for (let n = 0; n < batch.length; n++) {
              const row = batch[n], at = starts[n];
              batch[n] = [${cells.join(', ')}];
            }
            return batch;
          }`,
        );
        for await (const batch of batches) {
          if (index.size > 0 && lookupKeys.length === 0) {
            throw new KettleError('no key fields are chosen');
          }
          yield extend(batch);
        }
      },
    );
    const read = [...lookupKeys, ...values.map(({ at }) => ({ index: at }))];
    const infoNeeds = new Map([[lookup, needing(read, 'dropped')]]);
    return lookingAt(inputKeys, 'passed', { ...body, infoNeeds });
  },
});
