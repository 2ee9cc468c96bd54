import { connect, findConnection } from '../../../database';
import { compareTables, type Difference, type Side } from './compare-tables';
import {
  connection,
  DataError,
  defineStep,
  StartupError,
  streamRows,
  text,
} from '../../../core/engine';
import { column, reader, type Row } from '../../../core/values';

const COUNTS = ['errors', 'reference', 'compared', 'left', 'inner', 'right'] as const;

const namesIn = (list: string): string[] => list.split(',').flatMap((name) => name.trim() || []);

export default defineStep({
  title: 'Table compare',
  summary:
    'Compares the two tables that each row names, ' +
    'counts the differences and sends each to the error hop.',
  errorCode: 'TAC006',
  traits: { effects: 'reads', state: 'none', placement: 'anywhere' },
  options: {
    referenceConnection: connection('reference_connection', {
      repository: 'reference_connection_id',
    }),
    referenceSchemaField: text('reference_schema_field'),
    referenceTableField: text('reference_table_field'),
    compareConnection: connection('compare_connection', { repository: 'compare_connection_id' }),
    compareSchemaField: text('compare_schema_field'),
    compareTableField: text('compare_table_field'),
    keysField: text('key_fields_field', {
      about: 'It holds column names, with commas between them.',
    }),
    excludedField: text('exclude_fields_field'),
    errors: text('nr_errors_field'),
    reference: text('nr_records_reference_field'),
    compared: text('nr_records_compare_field'),
    left: text('nr_errors_left_join_field'),
    inner: text('nr_errors_inner_join_field'),
    right: text('nr_errors_right_join_field'),
    keyField: text('key_description_field', {
      about: 'An input field that error rows fill, like the next two.',
    }),
    referenceValueField: text('value_reference_field'),
    compareValueField: text('value_compare_field'),
  },
  tables: (options) =>
    [options.referenceConnection, options.compareConnection].map((connection) => ({
      connection,
      access: 'read',
    })),
  async validate({ options, step }) {
    await findConnection(step, options.referenceConnection);
    await findConnection(step, options.compareConnection);
    if (COUNTS.some((count) => !options[count])) {
      throw new StartupError('each of the six counts needs a field name');
    }
  },
  open: async ({ options, step }) => [
    await connect(step, options.referenceConnection),
    await connect(step, options.compareConnection),
  ],
  prepare({ options, step, input, opened }) {
    const readers = [
      options.referenceSchemaField,
      options.referenceTableField,
      options.compareSchemaField,
      options.compareTableField,
      options.keysField,
      options.excludedField,
    ].map((name) => reader(input.require(name), 'String'));
    const details = [options.keyField, options.referenceValueField, options.compareValueField].map(
      (name) => input.require(name).index,
    );
    const filled = (row: Row, texts: readonly (string | undefined)[]): Row => {
      const copy = [...row];
      details.forEach((index, at) => {
        copy[index] = texts[at] ?? null;
      });
      return copy;
    };
    const reject = (row: Row, { key, values = ['', ''], ...rest }: Difference): void =>
      step.reject(
        filled(row, [key, values[0] || undefined, values[1] || undefined]),
        new DataError(rest.description, rest),
      );
    const layout = input.append(
      ...COUNTS.map((count) => column(options[count], 'Integer', { length: 9 })),
    );
    return streamRows(layout, async function* (batches) {
      const side = (at: number, schema: string, table: string): Side => {
        const database = opened()[at];
        return { database, table: database.connection.table(schema, table) };
      };
      for await (const batch of batches) {
        for (const row of batch) {
          const [schema, table, otherSchema, otherTable, keys, excluded] = readers.map(
            (read) => read(row) ?? '',
          );
          const gaps = [
            { given: table, code: 'TAC008', description: 'no reference table is named' },
            { given: otherTable, code: 'TAC008', description: 'no table is named to compare with' },
            { given: keys.trim(), code: 'TAC007', description: 'no key columns are named' },
          ].filter(({ given }) => !given);
          const counts = {
            errors: gaps.length,
            reference: 0,
            compared: 0,
            left: 0,
            inner: 0,
            right: 0,
          };
          let wasCompared = gaps.length === 0;
          for (const gap of gaps) {
            reject(row, gap);
          }
          const sides = [side(0, schema, table), side(1, otherSchema, otherTable)] as const;
          for await (const difference of wasCompared
            ? compareTables(sides, namesIn(keys), namesIn(excluded), counts)
            : []) {
            if (/TAC00[23]/.test(difference.code)) {
              wasCompared = false;
            }
            if (!step.hasErrorHop && difference.code !== 'TAC001') {
              continue;
            }
            reject(row, difference);
            // Lets the error rows go on.
            yield [];
          }
          yield [
            [
              ...filled(row, []),
              ...COUNTS.map((count, at) => (wasCompared || at === 0 ? counts[count] : null)),
            ],
          ];
        }
      }
    });
  },
});
