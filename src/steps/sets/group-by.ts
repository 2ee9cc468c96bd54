import {
  batchGauge,
  below,
  type Body,
  defineStep,
  eachRow,
  flag,
  ignored,
  onlyY,
  type PrepareContext,
  lookingAt,
  streamRows,
  text,
} from '../../core/engine';
import { RowStore } from '../../core/engine/spill';
import { averaging, summing } from './shared/accumulators';
import {
  Aggregation,
  givesRowWithoutInput,
  groupingOptions,
  runningType,
} from './shared/aggregates';
import { watchGroups } from './shared/order-watch';
import { temporaryFileOptions, usableFolder } from '../shared/temporary-files';
import { column, Layout, nullRow, type Row } from '../../core/values';

const declared = {
  ...groupingOptions,
  ...temporaryFileOptions,
  allRows: flag('all_rows', { about: "Passes every row on, with its group's aggregates added." }),
  numbersRows: flag('add_linenr'),
  numberField: text('linenr_fieldname'),
  ignoreAggregate: ignored('ignore_aggregate', 'Kettle saves it but never uses it.'),
  ignoreField: ignored('field_ignore', 'Kettle saves it but never uses it.'),
};

type Context = PrepareContext<typeof declared, undefined>;

function rowForEachGroup({ options, input, step }: Context): Body {
  const keys = options.keys.map(({ name }) => input.require(name));
  const aggregation = new Aggregation(options, input, step, false);
  const groups = watchGroups(step, keys);
  let last: Row | undefined;
  const result = (): Row =>
    aggregation.finish(
      0,
      last ? keys.map(({ index }) => (last as Row)[index]) : nullRow(keys.length),
    );
  aggregation.start(0);
  return eachRow(
    Layout.of([...keys, ...aggregation.columns]),
    (row, emit) => {
      if (groups.starts(row) && last) {
        emit(result());
        aggregation.start(0);
      }
      last = row;
      aggregation.add(0, row);
    },
    (emit) => {
      groups.end();
      if (last || givesRowWithoutInput(options)) {
        emit(result());
      }
    },
  );
}

function allRows({ options, input, step }: Context): Body {
  const keys = options.keys.map(({ name }) => input.require(name));
  const aggregation = new Aggregation(options, input, step, false);
  const running = options.aggregates.flatMap((each, n) => {
    if (!each.kind.startsWith('CUM')) {
      return [];
    }
    const subject = input.require(each.subject);
    const accumulator = (each.kind === 'CUM_SUM' ? summing : averaging)(
      subject,
      runningType(each, subject),
    );
    return [{ at: input.width + n, accumulator }];
  });
  // Here Kettle gives each aggregate the mask of its subject and nothing else of it.
  const added = aggregation.columns.map(({ name, type }, n) => {
    const { subject, kind } = options.aggregates[n];
    const source = input.find(subject);
    return column(name, type, {
      length: kind.startsWith('COUNT') ? 10 : -1,
      ...(source && { mask: source.mask }),
    });
  });
  const numbered = options.numbersRows && options.numberField !== '';
  if (numbered) {
    added.push(column(options.numberField, 'Integer', { length: 10 }));
  }

  const body = streamRows(input.append(...added), async function* (batches) {
    const held = new RowStore(undefined, usableFolder(options.folder));
    step.onClose(() => held.clear());
    const groups = watchGroups(step, keys);
    const out: Row[] = [];
    const isFull = batchGauge(step.batchSize);
    function* release(): Generator<Row[]> {
      const results = aggregation.finish(0, []);
      for (const { accumulator } of running) {
        accumulator.start(0);
      }
      let number = 0;
      for (const row of held) {
        row.push(...results);
        if (numbered) {
          row.push(++number);
        }
        for (const { at, accumulator } of running) {
          accumulator.add(0, row);
          row[at] = accumulator.result(0);
        }
        out.push(row);
        if (isFull(out)) {
          yield out.splice(0);
        }
      }
      held.clear();
      aggregation.start(0);
    }
    aggregation.start(0);
    for await (const batch of batches) {
      for (const row of batch) {
        if (groups.starts(row) && held.size > 0) {
          for (const full of release()) {
            yield full;
          }
        }
        aggregation.add(0, row);
        held.add(row);
      }
      yield out.splice(0);
    }
    groups.end();
    yield* release();
    yield out;
  });
  const subjects = options.aggregates.flatMap(({ subject }) => input.find(subject) ?? []);
  return lookingAt([...keys, ...subjects], 'passed', body);
}

export default defineStep({
  title: 'Group by',
  summary: 'Sums up each run of rows with equal keys. The input must be sorted by them.',
  traits: { effects: 'none', state: 'batch', placement: 'anywhere' },
  options: declared,
  injection: {
    legacy: true,
    keys: {
      PASS_ALL_ROWS: 'all_rows',
      TEMP_DIRECTORY: 'directory',
      TEMP_FILE_PREFIX: 'prefix',
      GROUP_LINE_NUMBER_ENABLED: 'add_linenr',
      GROUP_LINE_NUMBER_FIELDNAME: 'linenr_fieldname',
      ALLWAYS_PASS_A_ROW: onlyY('give_back_row'),
      GROUP_FIELDNAME: 'group/field/name',
      ...below('fields/field', {
        AGG_FIELDNAME: 'aggregate',
        AGG_SUBJECT: 'subject',
        AGG_TYPE: 'type',
        AGG_VALUE: 'valuefield',
      }),
    },
  },
  prepare: (context) => (context.options.allRows ? allRows(context) : rowForEachGroup(context)),
});
