import {
  type Batches,
  defineStep,
  flag,
  integer,
  list,
  type Step,
  streamRows,
  text,
  type Values,
} from '../../../core/engine';
import { RowStore } from '../../../core/engine/spill';
import { TransformationRun } from '../../../core/engine/transformation-run';
import { Logger } from '../../../core/log/logger';
import { calledTransformation, callFrom } from '../shared/call';
import { runWithin } from '../shared/embedded';
import type { TransformationDefinition } from '../../../core/model/definition';
import type { RunOptions } from '../../../core/run/run';
import type { Layout, Row } from '../../../core/values';
import { type BatchedCall, BatchedRun } from './batched-run';

const declared = {
  transformation: calledTransformation,
  batchSize: integer('batch_size', 0, { storedAs: 'text' }),
  batchMillis: integer('batch_time', 0, { storedAs: 'text' }),
  entry: text('inject_step'),
  exit: text('retrieve_step'),
  inheritsAll: flag('parameters/pass_all_parameters', { default: true }),
  parameters: list('parameters/parameter', { name: text('name'), value: text('value') }),
};

type Options = Values<typeof declared>;

/** Cuts the rows into parts, and says of each whether a batch ends with it. */
async function* partsOf(
  batches: Batches,
  { batchSize, batchMillis }: Options,
): AsyncGenerator<{ rows: Row[]; endsBatch: boolean }> {
  let size = 0;
  let since: number | undefined;
  for await (const batch of batches) {
    let start = 0;
    since ??= Date.now();
    for (let end = 1; end <= batch.length; end++) {
      size++;
      if (size === batchSize || (batchMillis > 0 && Date.now() - since > batchMillis)) {
        yield { rows: batch.slice(start, end), endsBatch: true };
        start = end;
        size = 0;
        since = Date.now();
      }
    }
    yield { rows: batch.slice(start), endsBatch: false };
  }
  if (size > 0) {
    yield { rows: [], endsBatch: true };
  }
}

async function* runInBatches(
  batches: Batches,
  options: Options,
  step: Step,
  call: BatchedCall,
): AsyncGenerator<Row[] | Layout> {
  let inner = new BatchedRun(call);
  const sent = new RowStore();
  step.onClose(() => sent.clear());
  step.onClose(() => inner.close());
  function* takeOutput(): Generator<Row[] | Layout> {
    if (inner.layout) {
      yield inner.layout;
    }
    yield* inner.output.batches();
    inner.output.clear();
  }
  async function* rejectBatch(failure: Error): AsyncGenerator<Row[] | Layout> {
    if (!step.hasErrorHop || (inner.isStopped && !inner.isReplaceable)) {
      throw failure;
    }
    // What a stopped run has written by then is a matter of chance.
    if (!inner.isStopped) {
      yield* takeOutput();
    }
    for (const rows of sent.batches()) {
      for (const row of rows) {
        step.reject(row, failure);
      }
      yield [];
    }
    if (inner.isStopped) {
      await inner.close();
      inner = new BatchedRun(call);
    }
  }

  for await (const { rows, endsBatch } of partsOf(batches, options)) {
    for (const row of step.hasErrorHop ? rows : []) {
      sent.add(row.slice());
    }
    await inner.send(rows);
    if (endsBatch) {
      const failure = await inner.endBatch();
      yield* failure ? rejectBatch(failure) : takeOutput();
      sent.clear();
    }
  }
  const failure = await inner.end();
  if (failure) {
    throw failure;
  }
  yield* takeOutput();
}

/** Without a step that finishes with each batch, batches make no difference. */
async function finishesWithBatches(
  definition: TransformationDefinition,
  call: RunOptions,
): Promise<boolean> {
  const trial = new TransformationRun(definition, {
    ...call,
    parent: undefined,
    log: new Logger('', 'Nothing'),
  });
  await trial.build();
  return trial.steps.some(({ traits }) => traits.state === 'batch');
}

export default defineStep({
  title: 'Single threader',
  summary:
    'Sends rows through another transformation in batches. ' +
    'Sorting and grouping in it end with each batch.',
  traits: { effects: 'reads', state: 'run', placement: 'with-run', runsCode: true },
  options: declared,
  errorCode: 'STR-001',
  open: ({ options, step }) => step.load('transformation', options.transformation),
  prepare({ options, input, step, opened }) {
    step.rejectsAs(input);
    return streamRows(undefined, async function* (batches) {
      const definition = opened();
      const call = callFrom(
        step,
        options.parameters.map(({ name, value }) => [name, value]),
        options.inheritsAll,
      );
      const isBatched = options.batchSize > 0 || options.batchMillis > 0;
      if (step.hasErrorHop || (isBatched && (await finishesWithBatches(definition, call)))) {
        const { entry, exit } = options;
        const survivesFaults = step.hasErrorHop;
        const batched = { definition, call, entry, exit, input, survivesFaults };
        return yield* runInBatches(batches, options, step, batched);
      }
      const inner = yield* runWithin(step, definition, call, {
        entry: { name: options.entry, channels: (host) => host.input.channels },
        exit: options.exit,
      });
      step.counters.read = inner.copiesOf(options.entry)[0].counters.read;
    });
  },
});
