import {
  anyYes,
  below,
  columnOf,
  columnOptions,
  DataError,
  defineStep,
  flag,
  inBatches,
  list,
  type SpecialKey,
  streamRows,
  text,
} from '../../core/engine';
import { XmlNode } from '../../core/model/xml';
import { cellParser, Layout, type Row } from '../../core/values';
import { withItems } from '../shared/edit-xml';

const cells: SpecialKey = {
  about: '`data/line/item`: the cells of all lines, one after another.',
  apply(step, values) {
    const width = Math.max(1, step.all('fields/field').length);
    const items = values.map((value) => new XmlNode('item', value));
    // As in Kettle, the cells of an unfinished last line are dropped.
    const lines = Array.from(
      { length: Math.floor(items.length / width) },
      (_, at) => new XmlNode('line', '', items.slice(at * width, (at + 1) * width)),
    );
    return lines.length > 0 ? withItems(step, 'data/line', lines) : step;
  },
};

export default defineStep({
  title: 'Data grid',
  summary: 'Gives the rows that are typed into it.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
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
  injection: {
    legacy: true,
    keys: {
      DATA_VALUE: cells,
      ...below('fields/field', {
        NAME: 'name',
        TYPE: 'type',
        FORMAT: 'format',
        LENGTH: 'length',
        PRECISION: 'precision',
        CURRENCY: 'currency',
        DECIMAL: 'decimal',
        GROUP: 'group',
        EMPTY_STRING: anyYes('set_empty_string'),
      }),
    },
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
