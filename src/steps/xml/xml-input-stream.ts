import {
  batchGauge,
  count,
  DataError,
  defineStep,
  expanded,
  flag,
  group,
  ignored,
  integer,
  type Option,
  path,
  refined,
  StartupError,
  streamRows,
  text,
} from '../../core/engine';
import { EVENT_NUMBERS, EventReader, type XmlEvent } from '../../formats/xml/events';
import {
  column,
  Layout,
  nullRow,
  reader,
  type Row,
  type Value,
  type ValueType,
} from '../../core/values';
import { charset } from '../../core/values/charset';
import { checkedXmlText } from '../../formats/xml/read-file';

/** The name of a field that is switched on, or else an empty text. */
function named(switchTag: string, nameTag: string, usual: string): Option<string> {
  const fields = { on: flag(switchTag), name: expanded(nameTag, { default: usual }) };
  return refined(group('.', fields), ({ on, name }) => (on ? name : ''));
}

/** Kettle gives these fields their usual name, whichever is saved. */
function fixed(tag: string, name: string): Option<string> {
  const fields = {
    on: flag(`includeXml${tag}Field`),
    name: ignored(`xml${tag}Field`, `Kettle always calls it ${name}`),
  };
  return refined(group('.', fields), ({ on }) => (on ? name : ''));
}

const names = {
  file: named('includeFilenameField', 'filenameField', 'xml_filename'),
  rowNumber: named('includeRowNumberField', 'rowNumberField', 'xml_row_number'),
  typeNumber: named('includeDataTypeNumericField', 'dataTypeNumericField', 'xml_data_type_numeric'),
  typeName: named(
    'includeDataTypeDescriptionField',
    'dataTypeDescriptionField',
    'xml_data_type_description',
  ),
  line: named('includeXmlLocationLineField', 'xmlLocationLineField', 'xml_location_line'),
  column: named('includeXmlLocationColumnField', 'xmlLocationColumnField', 'xml_location_column'),
  id: fixed('ElementID', 'xml_element_id'),
  parentId: fixed('ParentElementID', 'xml_parent_element_id'),
  level: fixed('ElementLevel', 'xml_element_level'),
  path: fixed('Path', 'xml_path'),
  parentPath: fixed('ParentPath', 'xml_parent_path'),
  name: fixed('DataName', 'xml_data_name'),
  value: fixed('DataValue', 'xml_data_value'),
};

type Fact = readonly [
  type: ValueType,
  length: number | undefined,
  value: (event: XmlEvent, number: number, file: string | null) => Value,
];

const FACTS: Readonly<Record<keyof typeof names, Fact>> = {
  file: ['String', 256, (_event, _number, file) => file],
  rowNumber: ['Integer', 10, (_, number) => number],
  typeNumber: ['Integer', 10, ({ type }) => EVENT_NUMBERS[type]],
  typeName: ['String', 25, ({ type }) => type],
  line: ['Integer', 10, (event) => event.line],
  column: ['Integer', 10, (event) => event.column],
  id: ['Integer', 10, ({ scope }) => scope.id],
  parentId: ['Integer', 10, ({ scope }) => scope.parent?.id ?? null],
  level: ['Integer', 10, ({ scope }) => scope.level],
  path: ['String', 1024, ({ scope }) => scope.path],
  parentPath: ['String', 1024, ({ scope }) => scope.parent?.path ?? null],
  name: ['String', undefined, ({ name }) => name],
  value: ['String', undefined, ({ value }) => value],
};

export default defineStep({
  title: 'XML input stream (StAX)',
  summary: 'Streams XML as one row for each element, attribute and text.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    source: path('filename', 'read', { about: 'or the name of a field that holds file names' }),
    fromField: flag('sourceFromInput'),
    sourceField: text('sourceFieldName'),
    addToResult: flag('addResultFile'),
    skip: integer('nrRowsToSkip', 0),
    limit: integer('rowLimit', 0, { about: 'counts the skipped rows too' }),
    textLength: integer('defaultStringLen', 1024, { storedAs: 'text' }),
    encoding: expanded('encoding', { default: 'UTF-8' }),
    namespaces: flag('enableNamespaces'),
    trim: flag('enableTrim'),
    ...names,
  },
  validate({ options, step }) {
    if (!options.source && !options.fromField && !step.hasInput) {
      throw new StartupError('no file name is given');
    }
  },
  prepare({ options, input, step }) {
    const chosen = (Object.keys(FACTS) as (keyof typeof names)[]).filter((key) => options[key]);
    const facts = chosen.map((key) => FACTS[key][2]);
    const columns = chosen.map((key) =>
      column(options[key], FACTS[key][0], { length: FACTS[key][1] ?? options.textLength }),
    );
    const field = options.fromField
      ? input.require(options.sourceField)
      : input.find(options.source);
    const read = field && reader(field, 'String');
    const eventOptions = { ...options, includeValue: Boolean(options.value) };

    /** Gives whether the limit is reached. */
    async function* rowsOf(
      start: Row,
      given: string | null,
      place: string,
    ): AsyncGenerator<Row[], boolean> {
      const file = options.fromField ? undefined : step.file(given ?? '');
      const where = file ? String(file) : place;
      if (file && options.addToResult) {
        step.addResultFile(file, { comment: 'File was read by an XML input stream step' });
      }
      const source = file ? checkedXmlText(file.read(), charset(options.encoding)) : given;
      const before = step.counters.input;
      const fileName = file ? given : null;
      let number: number = 0;
      const isFull = batchGauge(step.batchSize);
      let batch: Row[] = [];
      try {
        for await (const events of new EventReader(eventOptions).read(source)) {
          for (const [at, event] of events.entries()) {
            step.counters.input = before + event.met;
            if (++number > options.skip) {
              const row = start.slice();
              for (const fact of facts) {
                row.push(fact(event, number, fileName));
              }
              batch.push(row);
            }
            // Kettle looks at its limit only after the last row of a start tag, and not after an
            // end tag.
            if (
              options.limit > 0 &&
              number >= options.limit &&
              event.type !== 'END_ELEMENT' &&
              events[at + 1]?.met !== event.met
            ) {
              yield batch;
              return true;
            }
            if (!isFull(batch)) {
              continue;
            }
            yield batch;
            batch = [];
          }
        }
      } catch (error) {
        throw DataError.from(error, { where });
      }
      yield batch;
      return false;
    }

    return streamRows(
      (step.hasInput ? input : Layout.EMPTY).append(...columns),
      async function* (batches) {
        let number = 0;
        if (!step.hasInput) {
          yield* rowsOf([], options.source, '');
        }
        for await (const batch of batches) {
          // Without a field of that name, the first row only tells that the file is ready.
          if (!read) {
            yield* rowsOf(nullRow(input.width), options.source, '');
            return;
          }
          for (const row of batch) {
            if (yield* rowsOf(row, read(row), `row ${count(++number)}`)) {
              return;
            }
          }
        }
      },
    );
  },
});
