import {
  columnOf,
  columnOptions,
  DataError,
  defineStep,
  flag,
  inBatches,
  list,
  streamRows,
  text,
} from '../../core/engine';
import { cellParser, Layout, type Row } from '../../core/values';

export default defineStep({
  title: 'Data grid',
  summary: 'Gives the rows that are typed into it.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    fields: list('fields/field', {
      ...columnOptions,
      empty: flag('set_empty_string'),
      nullIf: text('field_null_if'),
    }),
    lines: list(
      'data/line',
      { items: list('item', { cell: text('.', { repository: 'item_#' }) }) },
      { repository: 'nr_lines' },
    ),
  },
  prepare({ options, step }) {
    const fields = options.fields.filter(({ name }) => name);
    const cells = fields.map((field) =>
      field.empty && field.type === 'String' ? () => '' : cellParser(columnOf(field), field),
    );

    function* rows(): Generator<Row> {
      for (const [line, { items }] of options.lines.entries()) {
        try {
          yield cells.map((parse, at) => parse(items[at]?.cell || null));
        } catch (error) {
          throw DataError.from(error, { where: `line ${line + 1}` });
        }
      }
    }

    return streamRows(Layout.of(fields.map(columnOf)), async function* () {
      yield* inBatches(rows(), step.batchSize);
    });
  },
});
