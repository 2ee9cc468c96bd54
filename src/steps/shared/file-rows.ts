/**
 * For steps that work on the files of their own list, or on those that a field of their input
 * names.
 */
import { batchGauge } from '../../core/engine';
import { type Body, streamRows } from '../../core/engine/body';
import type { Step } from '../../core/engine/step';
import { DataError, KettleError } from '../../core/errors';
import { column, type Column } from '../../core/values/column';
import { reader } from '../../core/values/convert';
import { Layout } from '../../core/values/layout';
import type { Row } from '../../core/values/value';
import type { VirtualFile } from '../../core/files/virtual-file';
import { defineMend } from '../../core/guards';

const reachesLimit = defineMend({
  kind: 'ignored-settings',
  sentence: 'a limit gives that many names, and not one less',
});

/** Reads a field as text. Without a field, or for null, the text is empty. */
export function textField(input: Layout, name: string): (row: Row) => string {
  const read = name ? reader(input.require(name), 'String') : () => null;
  return (row) => read(row) ?? '';
}

/** Reads the file that a field names. */
export function fileField(step: Step, input: Layout, name: string): (row: Row) => VirtualFile {
  if (!name) {
    throw new KettleError('the field with the file name is not chosen');
  }
  const read = reader(input.require(name), 'String');
  return (row) => {
    const fileName = read(row);
    if (!fileName) {
      throw new DataError('the file name is empty', { field: name });
    }
    return step.file(fileName);
  };
}

export function countColumn(name: string): Column {
  return column(name, 'Integer', { length: 10, precision: 0 });
}

export interface FileRows {
  readonly step: Step;
  /** Undefined if the step uses its own list. */
  readonly input: Layout | undefined;
  readonly columns: readonly Column[];
  /** The most rows to give; 0 for all. */
  readonly limit: number;
  /** Kettle gives one row less than a limit above 1. */
  readonly stopsShort?: boolean;
  /** The values of `columns`, for an input row or else once for an empty one. */
  produce(row: Row): AsyncIterable<Row>;
  /** The values that were produced last have become a row. */
  onRow?(): void;
}

export function fileRows(given: FileRows): Body {
  const { step, input, columns, limit, stopsShort, produce, onRow } = given;
  return streamRows((input ?? Layout.EMPTY).append(...columns), async function* (batches) {
    let left = limit > 0 ? limit : Infinity;
    for await (const batch of input ? batches : [[[]]]) {
      const isFull = batchGauge(step.batchSize);
      let made: Row[] = [];
      for (const row of batch) {
        try {
          for await (const values of produce(row)) {
            if (left === 1 && stopsShort && limit > 1 && !reachesLimit.applies()) {
              return yield made;
            }
            made.push([...row, ...values]);
            onRow?.();
            if (--left === 0) {
              return yield made;
            }
            if (!isFull(made)) {
              continue;
            }
            yield made;
            made = [];
          }
        } catch (error) {
          if (!input) {
            throw error;
          }
          step.reject(row, error);
        }
      }
      yield made;
    }
  });
}
