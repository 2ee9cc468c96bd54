import { defineStep, ignored, inBatches, streamRows, text } from '../../core/engine';
import { RowStore } from '../../core/engine/spill';
import { condition, conditionKey } from '../shared/condition-option';
import { sendersOf } from '../shared/layouts';
import { product } from './shared/product';
import { temporaryFileOptions, usableFolder } from '../shared/temporary-files';
import { sameName } from '../../core/names';
import { Layout } from '../../core/values';
import { compileCondition, isBlank } from '../shared/condition';

export default defineStep({
  title: 'Join rows (cartesian product)',
  summary: 'Gives every combination of the rows of its inputs that meets a condition.',
  traits: { effects: 'none', state: 'batch', placement: 'anywhere' },
  options: {
    ...temporaryFileOptions,
    cacheSize: ignored('cache_size', 'A fixed number of rows is kept in memory.'),
    main: text('main', { about: 'The input that is streamed, and whose fields come first.' }),
    condition: condition(),
  },
  injection: {
    keys: {
      TEMP_DIR: 'directory',
      TEMP_FILE_PREFIX: 'prefix',
      MAX_CACHE_SIZE: 'cache_size',
      MAIN_STEP: 'main',
      CONDITION: conditionKey,
    },
  },
  keepsLazy: true,
  infoSteps: (_, previous) => previous,
  prepare({ options, step }) {
    const names = sendersOf(step);
    const mainAt = names.findIndex((name) => sameName(name, options.main));
    if (mainAt > 0) {
      const main = names[mainAt];
      names[mainAt] = names[0];
      names[0] = main;
    }
    const streams = names.map((name) => step.info(name));
    const layout = streams.reduce(
      (joined, { layout }) => joined.append(...layout.columns),
      Layout.EMPTY,
    );
    const test = isBlank(options.condition)
      ? undefined
      : compileCondition(options.condition, layout);

    return streamRows(layout, async function* () {
      const stores: RowStore[] = [];
      step.onClose(() => stores.forEach((store) => store.clear()));
      for (const stream of streams.slice(1)) {
        const store = new RowStore(100_000, usableFolder(options.folder));
        stores.push(store);
        for await (const batch of stream) {
          for (const row of batch) {
            store.add(row);
          }
        }
      }
      const isEmpty = stores.some(({ size }) => size === 0);
      for await (const batch of streams[0] ?? []) {
        if (isEmpty) {
          continue;
        }
        for (const joined of inBatches(product([batch, ...stores], 'last'), step.batchSize)) {
          yield test ? joined.filter(test) : joined;
        }
      }
    });
  },
});
