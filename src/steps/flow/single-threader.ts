import {
  defineStep,
  flag,
  integer,
  KettleError,
  list,
  type Step,
  streamRows,
  text,
  UnsupportedError,
  type Values,
} from '../../core/engine';
import { planOf } from '../../core/engine/plan';
import { TransformationRun } from '../../core/engine/transformation-run';
import { calledTransformation, callFrom } from './shared/call';
import { runWithin } from './shared/embedded';
import type { StepDefinition, TransformationDefinition } from '../../core/model/definition';
import type { RunOptions } from '../../core/run/run';
import type { Layout, Row } from '../../core/values';

const declared = {
  transformation: calledTransformation,
  batchSize: integer('batch_size', 0),
  batchMillis: integer('batch_time', 0),
  entry: text('inject_step'),
  exit: text('retrieve_step'),
  inheritsAll: flag('parameters/pass_all_parameters', { default: true }),
  parameters: list('parameters/parameter', { name: text('name'), value: text('value') }),
};

type Options = Values<typeof declared>;

/** These finish their work at the end of each batch. Without them, batches make no difference. */
const ENDS_WITH_BATCH = /^(SortRows|GroupBy|MemoryGroupBy|Unique|Denormaliser|JoinRows)$/;

function mustRunOnce({ type, node }: StepDefinition): boolean {
  return type === 'TableOutput'
    ? node.isYes('truncate')
    : /^Sequence$|(?<!Mapping)Output$|Writer/.test(type);
}

/** The layout and rows of one run over a batch, or why it failed. */
async function runBatch(
  run: TransformationRun,
  { entry, exit }: Options,
  layout: Layout,
  rows: readonly Row[],
): Promise<(Row[] | Layout)[] | Error> {
  const feed = run.feed(entry, layout);
  const tap = run.tap(exit);
  const given: (Row[] | Layout)[] = [];
  const read = async (): Promise<void> => {
    given.push((await tap).layout);
    for await (const batch of await tap) {
      given.push(batch);
    }
  };
  const sent = feed.send(rows.map((row) => row.slice())).finally(() => feed.end());
  await Promise.allSettled([run.execute(), sent, read()]);
  return run.failures.length > 0 && run.isStopped
    ? new KettleError(run.failures[0].message)
    : given;
}

async function* runEachBatch(
  batches: AsyncIterable<Row[]>,
  context: {
    options: Options;
    input: Layout;
    step: Step;
    definition: TransformationDefinition;
    call: RunOptions;
  },
): AsyncGenerator<Row[] | Layout> {
  const { options, input, step, definition, call } = context;
  const held: Row[] = [];
  let since = Date.now();
  async function* release(): AsyncGenerator<Row[] | Layout> {
    const rows = held.splice(0);
    const outcome = await runBatch(new TransformationRun(definition, call), options, input, rows);
    if (outcome instanceof Error) {
      for (const row of rows) {
        step.reject(row, outcome);
      }
    } else {
      yield* outcome;
    }
    since = Date.now();
  }
  for await (const batch of batches) {
    for (const row of batch) {
      if (
        held.push(row) === options.batchSize ||
        (options.batchMillis > 0 && Date.now() - since > options.batchMillis)
      ) {
        yield* release();
      }
    }
  }
  if (held.length > 0) {
    yield* release();
  }
  yield input;
}

export default defineStep({
  title: 'Single threader',
  summary:
    'Sends rows through another transformation in batches. Sorting and grouping in it end with each batch.',
  traits: { effects: 'reads', state: 'run', placement: 'with-run' },
  options: declared,
  errorCode: 'STR-001',
  async open({ options, step }) {
    const definition = await step.load('transformation', options.transformation);
    const { steps } = planOf(definition);
    const isBatched = options.batchSize > 0 || options.batchMillis > 0;
    const restarts =
      step.hasErrorHop || (isBatched && steps.some(({ type }) => ENDS_WITH_BATCH.test(type)));
    const stateful = restarts && isBatched ? steps.find(mustRunOnce) : undefined;
    if (stateful) {
      throw new UnsupportedError(
        `the step "${stateful.name}" (${stateful.type}) is not supported in a transformation that starts anew for each batch; ` +
          'move it into the calling transformation',
      );
    }
    return { definition, restarts };
  },
  prepare({ options, input, step, opened }) {
    step.rejectsAs(input);
    return streamRows(undefined, async function* (batches) {
      const { definition, restarts } = opened();
      const call = callFrom(
        step,
        options.parameters.map(({ name, value }) => [name, value]),
        options.inheritsAll,
      );
      if (restarts) {
        return yield* runEachBatch(batches, { options, input, step, definition, call });
      }
      const inner = yield* runWithin(step, definition, call, {
        entry: { name: options.entry, channels: (host) => host.input.channels },
        exit: options.exit,
      });
      step.counters.read = inner.copiesOf(options.entry)[0].counters.read;
    });
  },
});
