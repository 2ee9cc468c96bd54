import type { Field, Layout } from '../values/layout';
import type { Row } from '../values/value';
import { batchGauge } from './batch-gauge';

export type Batches = AsyncIterable<Row[]>;
export type Emit = (row: Row) => void;

/**
 * Whether it needs a field of its input, given which fields of its output are wanted. A source may
 * leave the others null.
 */
export type Needs = (input: number, isWanted: (output: number) => boolean) => boolean;

/** What a step does with its rows. `prepare` gives one, made by a function below. */
export type Body = Work & {
  /** A row function that has none needs the fields that `prepare` has asked its input for. */
  readonly needs?: Needs;
  /** The same for its info streams. */
  readonly infoNeeds?: ReadonlyMap<Batches, Needs>;
  /** It only hands its fields to a database, and passes them on in their places. */
  readonly onlyStores?: boolean;
  /**
   * Sees the rows of an input whose layout is not the step's, before they are brought to that. Those
   * for which it gives false are dropped.
   */
  readonly screen?: (sent: Layout, from: string) => (row: Row) => boolean;
  /** It gives all its rows in this order, so the next step need not watch that. */
  readonly sortedBy?: readonly Field[];
};

type Work =
  | {
      readonly kind: 'map';
      readonly layout: Layout;
      readonly apply: (row: Row) => Row | null | void;
      /** Its first row settles something for all others, so each thread is shown that row first. */
      readonly learns?: boolean;
    }
  | {
      readonly kind: 'each' | 'await';
      readonly layout: Layout;
      readonly apply: (row: Row, emit: Emit) => void | Promise<void>;
      readonly end?: (emit: Emit) => void | Promise<void>;
    }
  | {
      readonly kind: 'stream';
      readonly layout?: Layout;
      readonly run: (input: Batches) => AsyncIterable<Row[] | Layout>;
      /** For a step that hands blocks to `step.spread`. */
      readonly parseBlock?: BlockParser;
      readonly bulk?: BulkWriter;
    };

/**
 * Turns a block of whole lines or records into rows, without state or effects, and gives its number
 * of lines; undefined if it cannot.
 */
export type BlockParser = (block: Buffer, emit: (batch: Row[]) => void) => number | undefined;

/** Lets other threads turn rows into bytes, for a step that writes or stores them. */
export interface BulkWriter {
  /** The step holds the rows back. Otherwise it would hand them on, so it must be the last. */
  readonly holdsRows?: boolean;
  /** Adds the bytes for some rows to those before. It has no other state, and no effects. */
  encode(batch: Row[]): void;
  /** Gives the bytes so far, which are valid until the next `encode`, and starts again. */
  take(): Buffer;
  /** Called only while the body waits for its next batch. It does the step's own counting. */
  write(bytes: Buffer, rows: number): void | Promise<void>;
}

/**
 * A function of one row that keeps no state and has no effects, so the engine may run it on any
 * thread. It changes the row in place, or gives another row, or gives null to drop it. What it
 * throws is that row's fault.
 */
export function mapRows(
  layout: Layout,
  apply: (row: Row) => Row | null | void,
): Extract<Body, { kind: 'map' }> {
  return { kind: 'map', layout, apply };
}

/**
 * Sees the rows in order, may keep state, and emits a few rows for each and at the end. What it
 * throws is that row's fault.
 */
export function eachRow(
  layout: Layout,
  apply: (row: Row, emit: Emit) => void,
  end?: (emit: Emit) => void | Promise<void>,
): Body {
  return { kind: 'each', layout, apply, end };
}

/** Like `eachRow`, for work that waits, such as a request for each row. */
export function awaitEachRow(
  layout: Layout,
  apply: (row: Row, emit: Emit) => Promise<void>,
  end?: (emit: Emit) => Promise<void>,
): Body {
  return { kind: 'await', layout, apply, end };
}

/**
 * A generator over batches, for sources and for steps that hold rows back or give very many. It
 * yields about `step.batchSize` rows at a time, and hands faulty rows to `step.reject`. Where the
 * layout is known only at run time, it yields that first.
 */
export function streamRows(
  layout: Layout | undefined,
  run: (input: Batches) => AsyncIterable<Row[] | Layout>,
): Extract<Body, { kind: 'stream' }> {
  return { kind: 'stream', layout, run };
}

/**
 * The needs of a step that looks at no fields but these. The others are dropped, or go on in their
 * places, or so many places further.
 */
export function needing(
  fields: readonly { readonly index: number }[],
  others: 'passed' | 'dropped',
  shift = 0,
): Needs {
  return (input, isWanted) =>
    fields.some(({ index }) => index === input) || (others === 'passed' && isWanted(input + shift));
}

/** Says that a body looks at no input but `fields`. */
export function lookingAt(
  fields: readonly { readonly index: number }[],
  others: 'passed' | 'dropped',
  body: Body,
): Body {
  return { ...body, needs: needing(fields, others) };
}

/** Hands the rows on as they are. */
export function passRows(layout: Layout): Body {
  return mapRows(layout, () => undefined);
}

/**
 * For a step that adds fields, and without input gives one row of them. Kettle counts that row as
 * read.
 */
export function oneRow(
  layout: Layout,
  step: { readonly counters: { read: number } },
  make: () => Row,
): Body {
  return streamRows(layout, async function* () {
    step.counters.read++;
    yield [make()];
  });
}

/** Gathers single rows into batches: `yield* inBatches(rows, step.batchSize)`. */
export function* inBatches(rows: Iterable<Row>, size: number): Generator<Row[]> {
  const isFull = batchGauge(size);
  let batch: Row[] = [];
  for (const row of rows) {
    batch.push(row);
    if (!isFull(batch)) {
      continue;
    }
    yield batch;
    batch = [];
  }
  if (batch.length > 0) {
    yield batch;
  }
}
