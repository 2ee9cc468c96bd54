/** A batch ends at a number of bytes too, so that a thousand large values are never in hand. */
import type { Row } from '../values/value';

export const BATCH_BYTES = 4 * 1024 * 1024;

const SMALL_VALUE_BYTES = 8;

/** About what a row holds in memory. */
export function weightOf(row: Readonly<Row>): number {
  let bytes = row.length * SMALL_VALUE_BYTES;
  for (let at = 0; at < row.length; at++) {
    const value = row[at];
    if (typeof value === 'string') {
      bytes += value.length;
    } else if (typeof value === 'object' && ArrayBuffer.isView(value)) {
      bytes += value.length;
    }
  }
  return bytes;
}

/** Give it a batch after each row that was added. It tells whether that is now full. */
export function batchGauge(size: number): (batch: readonly Row[]) => boolean {
  let bytes = 0;
  let weighed = 0;
  return (batch) => {
    if (batch.length <= 1 || batch.length < weighed) {
      bytes = 0;
      weighed = 0;
    }
    while (weighed < batch.length) {
      bytes += weightOf(batch[weighed++]);
    }
    return batch.length >= size || bytes >= BATCH_BYTES;
  };
}
