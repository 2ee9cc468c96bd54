import {
  below,
  columnOf,
  columnOptions,
  defineStep,
  expanded,
  flag,
  list,
  mapRows,
  quote,
  text,
  trimType,
} from '../../core/engine';
import { cellsOf, compile, numbered } from '../../core/compile';
import { defineGuard } from '../../core/guards';
import { splitEnclosed, withoutEnclosure } from './shared/split';
import { requireString } from './shared/string-fields';
import { cellParser, reader, type Row } from '../../core/values';

const swallowedParts = defineGuard<{ part: string }>({
  kind: 'cut-values',
  fails: 'row',
  sentence: ({ part }) =>
    `${quote(part)} has an enclosure that is never closed, so the later fields would be null; ` +
    'close it, or set no enclosure',
});

function findPart(
  texts: readonly string[],
  { id, dropId }: { readonly id: string; readonly dropId: boolean },
): string | undefined {
  return texts.find((part) => part.startsWith(id))?.slice(dropId ? id.length : 0);
}

export default defineStep({
  title: 'Split fields',
  summary:
    'Replaces a String field by its parts, taken by position or by the text that they start with.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    field: text('splitfield'),
    delimiter: expanded('delimiter'),
    enclosure: expanded('enclosure'),
    parts: list('fields/field', {
      ...columnOptions,
      id: text('id', { about: 'If the first field has one, all parts are found by it.' }),
      dropId: flag('idrem'),
      nullIf: text('nullif'),
      ifNull: text('ifnull'),
      trim: trimType('trimtype'),
    }),
  },
  injection: {
    keys: {
      FIELD_TO_SPLIT: 'splitfield',
      DELIMITER: 'delimiter',
      ENCLOSURE: 'enclosure',
      ...below('fields/field', {
        NAME: 'name',
        DATA_TYPE: 'type',
        FORMAT: 'format',
        LENGTH: 'length',
        PRECISION: 'precision',
        CURRENCY: 'currency',
        DECIMAL: 'decimal',
        GROUPING: 'group',
        ID: 'id',
        REMOVE_ID: 'idrem',
        NULL_IF: 'nullif',
        DEFAULT: 'ifnull',
        TRIM_TYPE: 'trimtype',
      }),
    },
  },
  prepare({ options: { field, delimiter, enclosure, parts }, input, step }) {
    const source = requireString(input, field);
    const read = reader(source, 'String');
    const byId = Boolean(parts.at(0)?.id);
    const stripsEnclosure =
      enclosure && /^true$/i.test(step.variables.get('KETTLE_SPLIT_FIELDS_REMOVE_ENCLOSURE') ?? '');
    const values = cellsOf('row', input.width).toSpliced(
      source.index,
      1,
      ...parts.map((_, at) => `parse${at}(texts[${at}] || null)`),
    );
    const parsers = parts.map((part) => cellParser(columnOf(part), part));
    const withParts = compile<(row: Row, texts: readonly (string | undefined)[]) => Row>(
      numbered('parse', parsers),
      `(row, texts) => [${values.join()}]`,
    );

    // The new fields give way to the others where names clash.
    const others = input.pick([...Array(input.width).keys()].toSpliced(source.index, 1));
    const added = others.append(...parts.map(columnOf));
    const layout = added.pick(
      [...Array(others.width).keys()].toSpliced(
        source.index,
        0,
        ...parts.map((_, at) => others.width + at),
      ),
    );

    const onUnclosed = (texts: readonly string[]): void => {
      const part = texts[texts.length - 1];
      if (part.includes(delimiter) && (byId || texts.length < parts.length)) {
        swallowedParts.trip({ field, part });
      }
    };
    return mapRows(layout, (row) => {
      const whole = read(row);
      let texts = whole === null ? [] : splitEnclosed(whole, delimiter, enclosure, onUnclosed);
      if (stripsEnclosure) {
        texts = texts.map((part) => withoutEnclosure(part, enclosure));
      }
      return withParts(row, byId ? parts.map((part) => findPart(texts, part)) : texts);
    });
  },
});
