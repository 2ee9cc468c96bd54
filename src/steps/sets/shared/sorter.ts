import type { Field } from '../../../core/values/layout';
import type { Row } from '../../../core/values/value';

export interface SorterSettings {
  readonly keys: readonly Field[];
  /** For each value of a row, whether it must come out again. The others may come out as null. */
  readonly stored: readonly boolean[];
  readonly folder: string | undefined;
  readonly batchSize: number;
}

/** A stable sort of any number of rows in bounded memory. Its owner must `close` it. */
export interface Sorter {
  add(row: Row): void;
  /** Gives all rows in order, and is empty afterwards. */
  drain(): Iterable<Row[]> | AsyncIterable<Row[]>;
  close(): void;
}
