import {
  anyYes,
  below,
  byNumber,
  defineStep,
  inBatches,
  lookingAt,
  streamRows,
} from '../../core/engine';
import {
  Aggregation,
  givesRowWithoutInput,
  groupingOptions,
  isCount,
  KINDS,
} from './shared/aggregates';
import { KeyIndex } from '../../core/engine/key-index';
import { keepingText } from './shared/lazy-fields';
import { Layout, nullRow, type Row } from '../../core/values';

/** Kettle numbers the kinds of this step without those that only Group by has. */
const NUMBERED_KINDS = KINDS.filter((kind) => !kind.startsWith('CUM_'));

export default defineStep({
  title: 'Memory group by',
  summary: 'Sums up the rows of each key in memory. The input need not be sorted.',
  traits: { effects: 'none', state: 'batch', placement: 'anywhere', order: 'undefined' },
  options: groupingOptions,
  injection: {
    keys: {
      ALWAYSGIVINGBACKONEROW: anyYes('give_back_row'),
      GROUPFIELD: 'group/field/name',
      ...below('fields/field', {
        AGGREGATEFIELD: 'aggregate',
        SUBJECTFIELD: 'subject',
        AGGREGATETYPE: byNumber('type', NUMBERED_KINDS),
        VALUEFIELD: 'valuefield',
      }),
    },
  },
  keepsLazy: true,
  prepare({ options, input: arriving, step }) {
    const used = [
      ...options.keys.map(({ name }) => name),
      ...options.aggregates.map(({ subject }) => subject),
    ];
    const { layout: input, parse } = keepingText(arriving, used);
    const keys = options.keys.map(({ name }) => input.require(name));
    const aggregation = new Aggregation(options, input, step, true);

    const body = streamRows(
      Layout.of([...keys, ...aggregation.columns]),
      async function* (batches) {
        const groups = new KeyIndex(keys);
        function take(batch: readonly Row[]): void {
          for (const row of batch) {
            let group = groups.find(row);
            if (group < 0) {
              group = groups.add(row);
              aggregation.start(group);
            }
            aggregation.add(group, row);
          }
        }
        function* results(): Generator<Row> {
          for (const group of groups.javaOrder()) {
            yield aggregation.finish(group, groups.keyOf(group));
          }
          if (groups.size === 0 && givesRowWithoutInput(options)) {
            yield [
              ...nullRow(keys.length),
              ...options.aggregates.map((each) => (isCount(each) ? 0 : null)),
            ];
          }
        }
        for await (const batch of batches) {
          take(parse(batch));
        }
        yield* inBatches(results(), step.batchSize);
      },
    );
    return lookingAt(
      used.flatMap((name) => input.find(name) ?? []),
      'dropped',
      body,
    );
  },
});
