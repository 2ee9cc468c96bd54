import {
  defineStep,
  inBatches,
  integer,
  list,
  streamRows,
  text,
  valueType,
} from '../../core/engine';
import { column, converter, type Converter, Layout, type Row } from '../../core/values';

export default defineStep({
  title: 'Get rows from result',
  summary: 'Gives the result rows of the job entry before.',
  traits: { effects: 'none', state: 'run', placement: 'with-run' },
  options: {
    fields: list(
      'fields/field',
      {
        name: text('name'),
        type: valueType(),
        length: integer('length', -1),
        precision: integer('precision', -1),
      },
      { about: 'Used only when there are no rows, since rows bring their own fields.' },
    ),
  },
  prepare({ options, step }) {
    const { rows } = step.run.previous;
    const layout =
      rows.at(0)?.layout ??
      Layout.of(options.fields.map(({ name, type, ...size }) => column(name, type, size)));

    /** Several steps may have filled the result, each with its own fields. */
    function convertersFrom(other: Layout): Converter[] | undefined {
      const difference = layout.differenceFrom(other);
      if (!difference) {
        return undefined;
      }
      step.warn(
        'mixed layouts',
        () => `the result rows differ: ${difference}; fields are matched by position`,
      );
      return layout.columns.map(({ type }, at) =>
        at < other.width ? converter(other.at(at), type) : () => null,
      );
    }

    function* copies(): Generator<Row> {
      let current: Layout = layout;
      let converters: Converter[] | undefined = undefined;
      for (const { layout: own, row } of rows) {
        if (own !== current) {
          converters = convertersFrom(own);
          current = own;
        }
        step.counters.read++;
        yield converters?.map((convert, at) => convert(row[at])) ?? row.slice();
      }
    }

    // With neither rows nor listed fields, -check must not take it for a stream without fields.
    const known = layout.width > 0;
    return streamRows(known ? layout : undefined, async function* () {
      if (!known) {
        yield layout;
      }
      yield* inBatches(copies(), step.batchSize);
    });
  },
});
