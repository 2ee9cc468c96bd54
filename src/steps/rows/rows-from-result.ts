import {
  defineStep,
  inBatches,
  integer,
  list,
  streamRows,
  text,
  valueType,
} from '../../core/engine';
import { matchLayouts } from '../../core/engine/match-layouts';
import { column, converter, Layout, type Row } from '../../core/values';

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
    function copierFrom(other: Layout): (row: Readonly<Row>) => Row {
      if (!layout.differenceFrom(other)) {
        return (row) => row.slice();
      }
      const { fields, arrange } = matchLayouts(other, layout, 'a later result row');
      const changes = fields.map((field) => ({
        at: field.index,
        convert: converter(field, layout.at(field.index).type),
      }));
      return (given) => {
        const row = arrange?.(given.slice()) ?? given.slice();
        for (const { at, convert } of changes) {
          row[at] = convert(row[at]);
        }
        return row;
      };
    }

    function* copies(): Generator<Row> {
      let current: Layout = layout;
      let copy = copierFrom(current);
      for (const { layout: own, row } of rows) {
        if (own !== current) {
          current = own;
          copy = copierFrom(own);
        }
        step.counters.read++;
        yield copy(row);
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
