import { anyYes, below, byNumber, defineStep, lookingAt, streamRows } from '../../core/engine';
import {
  Aggregation,
  givesRowWithoutInput,
  groupingOptions,
  isCount,
  KINDS,
} from './shared/aggregates';
import { GroupTable } from './shared/group-table';
import { keepingText } from './shared/lazy-fields';
import { Layout, nullRow } from '../../core/values';

/** Kettle numbers the kinds of this step without those that only Group by has. */
const NUMBERED_KINDS = KINDS.filter((kind) => !kind.startsWith('CUM_'));

export default defineStep({
  title: 'Memory group by',
  summary: 'Sums up the rows of each key, on disk if they are many. The input need not be sorted.',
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
    const newAggregation = (): Aggregation => new Aggregation(options, input, step, true);

    const body = streamRows(
      Layout.of([...keys, ...newAggregation().columns]),
      async function* (batches) {
        const groups = new GroupTable(step, keys, newAggregation);
        for await (const batch of batches) {
          groups.add(parse(batch));
        }
        if (groups.isEmpty && givesRowWithoutInput(options)) {
          const counts = options.aggregates.map((each) => (isCount(each) ? 0 : null));
          yield [[...nullRow(keys.length), ...counts]];
        }
        yield* groups.results();
      },
    );
    return lookingAt(
      used.flatMap((name) => input.find(name) ?? []),
      'dropped',
      body,
    );
  },
});
