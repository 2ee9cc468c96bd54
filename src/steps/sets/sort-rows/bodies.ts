import { type Body, type BulkWriter, type Step, streamRows } from '../../../core/engine';
import { Packer } from '../../../core/engine/packed-rows';
import { once } from '../../../core/once';
import { type Field, type Layout, type Row, rowComparator } from '../../../core/values';
import { isPackable } from '../../../core/values/bytes/sort-keys';
import { usableFolder } from '../../shared/temporary-files';
import { blockReader, PackedSorter } from '../shared/packed-sorter';
import { fixedSize, recordWriter } from '../shared/sort-records';
import type { Sorter, SorterSettings } from '../shared/sorter';
import { ComparingSorter } from './comparing-sorter';

export interface Sorting {
  readonly layout: Layout;
  readonly order: readonly Field[];
  /** Parses the lazy keys of a batch. */
  readonly parse: (batch: Row[]) => Row[];
  readonly step: Step;
  readonly folder: string;
}

function openSorter<S extends Sorter>(
  Kind: new (settings: SorterSettings) => S,
  { order, step, folder }: Sorting,
  stored: readonly boolean[],
): S {
  const { batchSize } = step;
  const sorter = new Kind({ keys: order, stored, folder: usableFolder(folder), batchSize });
  step.onClose(() => sorter.close());
  return sorter;
}

/** The usual sort. Other threads may pack its rows, and unpack them for the steps after it. */
export function sortInBlocks(sorting: Sorting): Body {
  const { layout, order, parse, step } = sorting;
  const stored = once(() => layout.names.map((_, at) => step.isWanted(at)));
  const sorter = once(() => openSorter(PackedSorter, sorting, stored()));
  const packer = once(() => new Packer(recordWriter(order, stored()), fixedSize(order, stored())));
  const reader = once(() => blockReader(stored()));
  const bulk: BulkWriter = {
    holdsRows: true,
    encode: (batch) => packer().encode(parse(batch)),
    take: () => packer().take(),
    write: (records) => sorter().addRecords(records),
  };
  const body = streamRows(layout, async function* (batches) {
    const held = sorter();
    for await (const batch of batches) {
      for (const row of parse(batch)) {
        held.add(row);
      }
    }
    for await (const { block, done } of step.spread(held.blocks(), held.size)) {
      if (done) {
        await done.commit();
      } else {
        yield* reader()(block, step.batchSize);
      }
    }
  });
  return {
    ...body,
    bulk,
    parseBlock(block, emit) {
      for (const batch of reader()(block, step.batchSize)) {
        emit(batch);
      }
      return 0;
    },
  };
}

/** Lets only the first of equal rows through, across batches. */
function firstOfEach(keys: readonly Field[]): (batch: Row[]) => Row[] {
  const compare = rowComparator(keys);
  let last: Row | undefined;
  return (batch) => {
    const kept: Row[] = [];
    for (const row of batch) {
      if (!last || compare(last, row) !== 0) {
        kept.push(row);
        last = row;
      }
    }
    last = last?.slice();
    return kept;
  };
}

/** Sorts within each run of rows that agree in `presorted`, which is all rows if that is empty. */
export function sortInRuns(sorting: Sorting, presorted: readonly Field[], isUnique: boolean): Body {
  const { layout, order, parse, step } = sorting;
  const compareRuns = presorted.length > 0 ? rowComparator(presorted) : undefined;
  return streamRows(layout, async function* (batches) {
    const stored = layout.names.map(
      (_, at) => step.isWanted(at) || order.some(({ index }) => index === at),
    );
    const Kind = order.every(isPackable) ? PackedSorter : ComparingSorter;
    const sorter = openSorter<Sorter>(Kind, sorting, stored);
    async function* sorted(): AsyncGenerator<Row[]> {
      const thin = isUnique ? firstOfEach(order) : undefined;
      for await (const batch of sorter.drain()) {
        yield thin?.(batch) ?? batch;
      }
    }
    let firstOfRun: Row | undefined;
    for await (const batch of batches) {
      for (const row of parse(batch)) {
        firstOfRun ??= row;
        if (compareRuns && compareRuns(firstOfRun, row) !== 0) {
          yield* sorted();
          // Kettle takes the row after this one as the new run's pattern, so that one always
          // joins it.
          firstOfRun = undefined;
        }
        sorter.add(row);
      }
    }
    yield* sorted();
  });
}
