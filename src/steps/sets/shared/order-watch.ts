/**
 * Kettle takes the order of its input on trust, and gives wrong results in silence. Rows may be in
 * any order, such as a database's, as long as no key is hurt by it.
 */
import type { Step } from '../../../core/engine/step';
import { count, DataError, quote } from '../../../core/errors';
import { defineGuard } from '../../../core/guards';
import { sameName } from '../../../core/names';
import {
  type Column,
  comparedAs,
  eager,
  type Field,
  reader,
  type Row,
  type Value,
} from '../../../core/values';
import { sendersOf } from '../../shared/layouts';
import { KeySequence } from './key-sequence';

const splitGroup = defineGuard<{ names: string; key: string; firstRow: number }>({
  kind: 'unsorted-rows',
  fails: 'run',
  sentence: ({ names, key, firstRow }) =>
    `the input is not sorted by ${names}: ${key} of row ${count(firstRow)} comes again after ` +
    'other keys, and would count as a new group; put a Sort rows step before this one',
});

const missedPartner = defineGuard<{ names: string; key: string; lacking: string; having: string }>({
  kind: 'unsorted-rows',
  fails: 'run',
  sentence: ({ names, key, lacking, having }) =>
    `the inputs are not sorted alike by ${names}: ${key} from ${lacking} has missed its partner ` +
    `from ${having}; put a Sort rows step before each, on keys of the same number and types`,
});

const namesOf = (keys: readonly Column[]): string => keys.map(({ name }) => name).join(', ');

const tellsApartAlike = (a: Column, b: Column): boolean =>
  a.type === b.type &&
  (a.type !== 'String' ||
    (!a.ignoreCase === !b.ignoreCase &&
      a.collatorStrength === b.collatorStrength &&
      (a.trim ?? 'none') === (b.trim ?? 'none')));

/** The fields by which one step promises to give all the rows in order. */
function promisedOrder(step: Step, sender: string): readonly Field[] {
  const copies = step.run.copiesOf(sender);
  return (copies.length === 1 && copies[0].body?.sortedBy) || [];
}

function isGroupedBy(step: Step, keys: readonly Field[]): boolean {
  const senders = sendersOf(step);
  const order = senders.length === 1 ? promisedOrder(step, senders[0]).slice(0, keys.length) : [];
  return keys.every((key) =>
    order.some((sorted) => sorted.index === key.index && tellsApartAlike(sorted, key)),
  );
}

/** The values of some fields, in a row that is used again. */
function keyReader(readers: readonly ((row: Row) => Value)[]): (row: Row) => Row {
  const key: Row = [];
  return (row) => {
    for (let at = 0; at < readers.length; at++) {
      key[at] = readers[at](row);
    }
    return key;
  };
}

export interface Groups {
  /** Tells for each row in turn whether it starts a group. It may be changed afterwards. */
  starts(row: Row): boolean;
  /** Call it after the last row, before the last group is given. */
  end(): void;
}

/** For a step that needs equal keys next to each other. */
export function watchGroups(step: Step, keys: readonly Field[]): Groups {
  let number = 0;
  if (keys.length === 0) {
    return { starts: () => ++number === 1, end: () => undefined };
  }
  const sequence = new KeySequence(
    step,
    keys.map(eager),
    isGroupedBy(step, keys)
      ? undefined
      : {
          conflict: () => true,
          report: ({ before, tag }, key) =>
            splitGroup.trip({
              where: `row ${count(tag >>> 0)}`,
              names: namesOf(keys),
              key,
              firstRow: before >>> 0,
            }),
        },
  );
  const end = (): void => sequence.check();
  if (!keys.some(({ lazy }) => lazy)) {
    const places = keys.map(({ index }) => index);
    return { starts: (row) => sequence.next(row, places, ++number), end };
  }
  const keyOf = keyReader(keys.map((key) => reader(key, key.type)));
  const places = [...keys.keys()];
  return { starts: (row) => sequence.next(keyOf(row), places, ++number), end };
}

export interface MergedInput {
  /** The step that it comes from, if it is all of that step's rows. */
  readonly name?: string;
  readonly keys: readonly Field[];
}

export interface Partners {
  /** Hears of the key in a row of one input, and of the inputs that had it then, as `bitOf` sums. */
  pass(input: number, row: Row, present: number): void;
  end(): void;
}

/** Beyond 31 inputs, some share a bit. */
export const bitOf = (input: number): number => 1 << (input % 31);

/** Whether an order starts with the keys, each sorted as its `model` is compared. */
function startsWith(
  order: readonly Field[],
  keys: readonly Field[],
  model: readonly Field[],
): boolean {
  return (
    keys.length === model.length &&
    keys.every(
      ({ name, index }, at) =>
        order.at(at)?.index === index &&
        sameName(order[at].name, name) &&
        tellsApartAlike(order[at], model[at]) &&
        !order[at].descending === !model[at].descending,
    )
  );
}

function areSortedAlike(step: Step, inputs: readonly MergedInput[]): boolean {
  const [{ keys: model }] = inputs;
  return inputs.every(
    ({ name, keys }) => name !== undefined && startsWith(promisedOrder(step, name), keys, model),
  );
}

/** Whether each copy of each step before it gives its rows in this order. */
export function areSorted(step: Step, keys: readonly Field[]): boolean {
  return sendersOf(step)
    .flatMap((name) => step.run.copiesOf(name))
    .every(({ body }) => startsWith(body?.sortedBy ?? [], keys, keys));
}

/** As an Integer, 2.5 would pass for a key that has missed the partner 2. */
function widened(first: Column, other: Column): Column {
  const losesFraction = first.type === 'Integer' && other.type === 'BigNumber';
  return losesFraction ? { ...first, type: other.type } : comparedAs(first, other);
}

/**
 * For a step that merges; undefined where nothing can go wrong. With `needsAll`, a key counts only
 * if all inputs have it.
 */
export function watchPartners(
  step: Step,
  inputs: readonly MergedInput[],
  needsAll = false,
): Partners | undefined {
  const width = Math.min(...inputs.map(({ keys }) => keys.length));
  if (inputs.length < 2 || width === 0 || areSortedAlike(step, inputs)) {
    return undefined;
  }
  const columns = inputs[0].keys
    .slice(0, width)
    .map((first) => eager(first))
    .map((first, at) => inputs.reduce<Column>((a, { keys }) => widened(a, keys[at]), first));
  const all = inputs.reduce((bits, _, input) => bits | bitOf(input), 0);
  const among = (bits: number): string => {
    const at = inputs.findIndex((_, input) => bits & bitOf(input));
    const { name } = inputs[at];
    return name === undefined ? `input ${at + 1}` : quote(name);
  };
  const sequence = new KeySequence(step, columns, {
    conflict: (before, tag) => before !== tag && (!needsAll || (before | tag) === all),
    report({ before, tag }, key) {
      const [alone, other] = (tag & ~before) === 0 ? [tag, before] : [before, tag];
      const sides = { lacking: among(alone), having: among(other & ~alone) };
      missedPartner.trip({ names: namesOf(columns), key, ...sides });
    },
  });
  const inOrder = [...columns.keys()];
  const sides = inputs.map((input) => {
    const keys = input.keys.slice(0, width);
    if (keys.every(({ type, lazy }, at) => type === columns[at].type && !lazy)) {
      return { places: keys.map(({ index }) => index), convert: undefined };
    }
    const convert = keyReader(keys.map((key, at) => reader(key, columns[at].type)));
    return { places: inOrder, convert };
  });
  let lastPresent = 0;
  return {
    pass(input, row, present) {
      const { places, convert } = sides[input];
      const key = convert ? ifReadable(convert, row) : row;
      if (!key) {
        return;
      }
      if (!sequence.next(key, places, present) && present !== lastPresent) {
        sequence.repeat(present);
      }
      lastPresent = present;
    },
    end: () => sequence.check(),
  };
}

/** The step fails on a key that cannot be converted, unless it has nothing to compare it with. */
function ifReadable(convert: (row: Row) => Row, row: Row): Row | undefined {
  try {
    return convert(row);
  } catch (error) {
    if (error instanceof DataError) {
      return undefined;
    }
    throw error;
  }
}
