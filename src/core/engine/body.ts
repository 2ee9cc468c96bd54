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
  readonly needs?: Needs;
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
      /** For a source that hands its blocks to `step.spread`. */
      readonly parseBlock?: BlockParser;
      readonly bulk?: BulkWriter;
    };

/**
 * Turns a block of whole lines into rows, without state or effects, and gives its number of lines;
 * undefined if it cannot.
 */
export type BlockParser = (block: Buffer, emit: (batch: Row[]) => void) => number | undefined;

/** Lets other threads do the formatting for a step that writes. */
export interface BulkWriter {
  /** The bytes for some rows, without state or effects. They are valid until the next call. */
  encode(batch: readonly Row[]): Buffer;
  /** Called only while the body waits for its next batch. It counts the rows as output. */
  write(bytes: Buffer, rows: number): Promise<void>;
}

/**
 * A function of one row that keeps no state and has no effects, so the engine may run it on any
 * thread. It changes the row in place, or gives another row, or gives null to drop it. What it
 * throws is that row's fault.
 */
export function mapRows(layout: Layout, apply: (row: Row) => Row | null | void): Body {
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
 * Says that a body looks at no input but `fields`. The others go on in their places, or are
 * dropped.
 */
export function lookingAt(
  fields: readonly { readonly index: number }[],
  others: 'passed' | 'dropped',
  body: Body,
): Body {
  const needs: Needs = (input, isWanted) =>
    fields.some(({ index }) => index === input) || (others === 'passed' && isWanted(input));
  return { ...body, needs };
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
