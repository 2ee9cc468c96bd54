import { defineStep, flag, ignored, lookingAt, streamRows } from '../../core/engine';
import { RowStore } from '../../core/engine/spill';
import { NOT_COMPRESSED, temporaryFileOptions, usableFolder } from '../shared/temporary-files';
import type { Row } from '../../core/values';

export default defineStep({
  title: 'Blocking step',
  summary: 'Waits for the end of its input, and then passes on all rows or only the last.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    allRows: flag('pass_all_rows'),
    ...temporaryFileOptions,
    cacheSize: ignored('cache_size', 'A fixed number of rows is kept in memory.'),
    compress: ignored('compress', NOT_COMPRESSED),
  },
  keepsLazy: true,
  prepare: ({ options, input, step }) =>
    lookingAt(
      [],
      'passed',
      streamRows(input, async function* (batches) {
        const held = new RowStore(5000, usableFolder(options.folder));
        step.onClose(() => held.clear());
        let last: Row[] = [];
        for await (const batch of batches) {
          if (options.allRows) {
            for (const row of batch) {
              held.add(row);
            }
          } else {
            last = batch.slice(-1);
          }
        }
        yield* options.allRows ? held.batches() : [last];
      }),
    ),
});
