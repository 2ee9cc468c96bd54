import { batchGauge } from '../../../core/engine/batch-gauge';
import type { Comparator } from '../../../core/values/compare';
import type { Row } from '../../../core/values/value';
import type { Cursor } from '../shared/cursor';
import { Heap } from '../shared/heap';

/** Merges sorted streams. Of equal rows, that of the earlier stream comes first. */
export async function* mergeSorted(
  cursors: readonly Cursor[],
  compare: Comparator<Row>,
  batchSize: number,
): AsyncGenerator<Row[]> {
  const heap = new Heap(
    cursors.map((cursor, rank) => ({ cursor, rank })).filter(({ cursor }) => cursor.row),
    (a, b) => compare(a.cursor.row as Row, b.cursor.row as Row) || a.rank - b.rank,
  );
  const batch: Row[] = [];
  const isFull = batchGauge(batchSize);
  for (let top = heap.top; top; top = heap.top) {
    const { cursor } = top;
    batch.push(cursor.row as Row);
    if (isFull(batch)) {
      yield batch.splice(0);
    }
    if (!cursor.advance()) {
      await cursor.fill();
    }
    if (cursor.row) {
      heap.topChanged();
    } else {
      heap.removeTop();
    }
  }
  yield batch;
}
