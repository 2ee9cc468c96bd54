import { truncateOnce, usesDatabase } from '../../../database';
import { HeldRows } from './held-rows';
import { whenBegun } from '../shared/row-writer';
import { runsOf, Table } from '../shared/table';
import { TableLoad } from './table-load';
import { columnsOf, type Mapped } from '../../../core/model/table-use';
import {
  connection,
  DataError,
  defineStep,
  expanded,
  flag,
  integer,
  KettleError,
  list,
  streamRows,
  text,
  type Values,
} from '../../../core/engine';
import {
  column,
  isTemporal,
  type Layout,
  reader,
  type Row,
  type Timestamp,
} from '../../../core/values';
import { dateFormatter } from '../../../core/values/date-format';
import { storing } from '../shared/storing';
import { injection } from './injection';

const options = {
  connection: connection(),
  schema: expanded('schema'),
  table: expanded('table'),
  commitSize: integer('commit', 0, { about: '0 makes the whole load one transaction.' }),
  truncates: flag('truncate'),
  ignoresErrors: flag('ignore_errors'),
  batches: flag('use_batch', { about: 'Rows are passed on only once they are committed.' }),
  picksFields: flag('specify_fields'),
  fields: list('fields/field', { column: text('column_name'), field: text('stream_name') }),
  isPartitioned: flag('partitioning_enabled', {
    about: 'The day or month of a field is added to the name of the table.',
  }),
  partitionField: expanded('partitioning_field'),
  daily: flag('partitioning_daily'),
  monthly: flag('partitioning_monthly'),
  nameInField: flag('tablename_in_field'),
  nameField: expanded('tablename_field'),
  storesName: flag('tablename_in_table'),
  returnsKey: flag('return_keys'),
  keyField: expanded('return_field'),
};
type Options = Values<typeof options>;

function valuesOf(options: Options, input: Layout): Mapped[] {
  if (options.picksFields) {
    return options.fields.map(({ column, field }) => ({ column, field: input.require(field) }));
  }
  const left =
    options.nameInField && !options.storesName ? input.require(options.nameField).index : -1;
  return input.fields
    .filter(({ index }) => index !== left)
    .map((field) => ({ column: field.name, field }));
}

/** Undefined if all rows go to one table. */
function tableNamer(options: Options, input: Layout): ((row: Row) => string | null) | undefined {
  if (options.nameInField) {
    return reader(input.require(options.nameField), 'String');
  }
  if (!options.isPartitioned || !(options.daily || options.monthly) || !options.partitionField) {
    return undefined;
  }
  const { index, type, name } = input.require(options.partitionField);
  if (!isTemporal(type)) {
    throw new KettleError(`the field "${name}" picks the table, so it must be a date`);
  }
  const format = dateFormatter(options.daily ? 'yyyyMMdd' : 'yyyyMM');
  return (row) =>
    row[index] === null ? null : `${options.table}_${format(row[index] as Timestamp)}`;
}

export default defineStep({
  title: 'Table output',
  summary: 'Inserts rows into a table.',
  errorCode: 'TOP001',
  options,
  injection,
  // The first copy empties the table, and must do so before any other loads it.
  traits: ({ truncates, returnsKey }) => ({
    effects: 'writes',
    state: 'run',
    placement: truncates ? 'with-run' : 'anywhere',
    passesRows: !returnsKey,
  }),
  tables: (options, input) => [
    {
      connection: options.connection,
      access: options.truncates ? 'truncate' : 'write',
      schema: options.schema,
      table: options.nameInField ? undefined : options.table,
      columns: [
        ...(options.returnsKey && options.keyField
          ? [{ ...column(options.keyField, 'Integer'), key: 'generated' as const }]
          : []),
        ...columnsOf(valuesOf(options, input)),
      ],
    },
  ],
  ...usesDatabase,
  prepare({ options, step, input, opened }) {
    const values = valuesOf(options, input);
    const nameOf = tableNamer(options, input);
    const returnsKey = options.returnsKey && options.keyField !== '';
    const body = streamRows(
      returnsKey ? input.append(column(options.keyField, 'Integer')) : input,
      async function* (batches) {
        const database = opened();
        const { isShared, dialect } = database;
        const commitSize = options.commitSize > 0 && !isShared ? options.commitSize : Infinity;
        const isBatched =
          options.batches &&
          commitSize < Infinity &&
          !returnsKey &&
          !(step.hasErrorHop && dialect.failureSpoilsTransaction);
        const rules = {
          commitSize,
          isBatched,
          returnsKey,
          ignoresErrors: options.ignoresErrors,
          errorCode: isBatched ? 'TOP0002' : undefined,
        };
        const held = new HeldRows(step);
        const loadInto = async (name: string): Promise<TableLoad> =>
          new TableLoad(
            step,
            await Table.open(database, options.schema, step.variables.expand(name)),
            values,
            rules,
            held,
          );
        if (!nameOf) {
          // As in Kettle, the table is emptied only when the first row has come, or none will.
          const rows = await whenBegun(batches);
          if (options.truncates) {
            await truncateOnce(
              step,
              database,
              database.connection.table(options.schema, options.table),
            );
          }
          if (rows) {
            yield* (await loadInto(options.table)).run(rows);
          }
          return;
        }
        const loads = new Map<string, TableLoad>();
        for await (const batch of batches) {
          for (const [name, rows] of runsOf(batch, nameOf)) {
            if (!name) {
              throw new DataError('it is empty, so there is no table for the row', {
                field: options.nameInField ? options.nameField : options.partitionField,
              });
            }

            const load = loads.get(name) ?? (await loadInto(name));
            loads.set(name, load);
            await load.write(rows);
            yield* held.take();
          }
        }
        for (const load of loads.values()) {
          await load.commit();
          yield* held.take();
        }
      },
    );
    const naming = nameOf
      ? [input.require(options.nameInField ? options.nameField : options.partitionField)]
      : [];
    return storing(step, input, [...values.map(({ field }) => field), ...naming], body);
  },
});
