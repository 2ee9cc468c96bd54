import { defineStep, ignored, streamRows, text } from '../../core/engine';
import { RowStore } from '../../core/engine/spill';
import { condition, conditionKey } from '../shared/condition-option';
import { sendersOf } from '../shared/layouts';
import { batchGauge } from '../../core/engine/batch-gauge';
import { sideBySide } from './shared/side-by-side';
import { product } from './shared/product';
import { temporaryFileOptions, usableFolder } from '../shared/temporary-files';
import { sameName } from '../../core/names';
import { Layout, type Row } from '../../core/values';
import { compileCondition, isBlank, namesIn, type Predicate } from '../shared/condition';

/** After so many pairs, the run gets a turn in which it can stop. */
const PAIRS_AT_ONCE = 200_000;

/** Each pair is tested in place, and only one that passes becomes a row of its own. */
function* matching(
  starts: Iterable<Row>,
  ends: Iterable<Row>,
  test: Predicate | undefined,
  batchSize: number,
): Generator<Row[]> {
  const isFull = batchGauge(batchSize);
  const out: Row[] = [];
  let pairs = 0;
  for (const start of starts) {
    const pair = start.slice();
    for (const end of ends) {
      for (let at = 0; at < end.length; at++) {
        pair[start.length + at] = end[at];
      }
      const passes = !test || test(pair);
      if (passes) {
        out.push(pair.slice());
      }
      if ((passes && isFull(out)) || ++pairs % PAIRS_AT_ONCE === 0) {
        yield out.splice(0);
      }
    }
  }
  yield out;
}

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

    const body = streamRows(layout, async function* () {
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
        const parts = [batch, ...stores];
        const last = parts.pop() as Iterable<Row>;
        yield* matching(
          parts.length > 0 ? product(parts, 'last') : [[]],
          last,
          test,
          step.batchSize,
        );
      }
    });
    const tested = namesIn(options.condition).flatMap((name) => layout.find(name) ?? []);
    let shift = 0;
    const sides = streams.map((stream) => {
      const keys = tested.map(({ index }) => ({ index: index - shift }));
      shift += stream.layout.width;
      return { stream, keys };
    });
    return { ...body, infoNeeds: sideBySide(sides) };
  },
});
