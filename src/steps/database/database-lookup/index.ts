import { defineDatabaseStep, describeTable, usesDatabase } from '../../../database';
import { conditionOption, findKeys, keyOptions } from '../shared/keys';
import { rejectRow } from '../shared/row-writer';
import { Table } from '../shared/table';
import { TableLookup } from './table-lookup';
import {
  connection,
  DataError,
  expanded,
  flag,
  integer,
  list,
  optionalType,
  streamRows,
  text,
} from '../../../core/engine';
import { lookingAt } from '../../../core/engine/body';
import {
  column,
  type Column,
  converter,
  type Field,
  isYes,
  parser,
  type Row,
  type Value,
} from '../../../core/values';
import { startOfDay } from '../../../core/values/calendar';
import { zoneNamed } from '../../../core/values/zone';

/** Kettle drops the time of a key that has one of these masks, but for an upper bound. */
const DAY_MASKS = /^(yyyy([/-]?)MM\2dd|MM([/-])dd\3yy(yy)?|dd([/-])MM\5yyyy)$/;

function keyReader(field: Field, stored: Column, isUpperBound: boolean): (row: Row) => Value {
  const convert = converter(field, stored.type);
  const zone =
    field.type === 'Date' &&
    stored.type === 'Date' &&
    !isUpperBound &&
    DAY_MASKS.test(field.mask ?? '')
      ? zoneNamed()
      : undefined;
  return (row) =>
    zone && row[field.index] !== null
      ? startOfDay(row[field.index] as number, zone)
      : convert(row[field.index]);
}

export default defineDatabaseStep({
  title: 'Database lookup',
  summary: 'Adds the values of the table row that matches the keys.',
  errorCode: 'DBLOOKUPD001',
  traits: { effects: 'reads', state: 'none', placement: 'anywhere' },
  options: {
    connection: connection(),
    schema: expanded('lookup/schema'),
    table: expanded('lookup/table'),
    keys: list('lookup/key', {
      field: { ...keyOptions.field, repository: 'lookup_key_name' },
      column: { ...keyOptions.column, repository: 'lookup_key_field' },
      condition: conditionOption('lookup_key_condition'),
      secondField: { ...keyOptions.secondField, repository: 'lookup_key_name2' },
    }),
    values: list('lookup/value', {
      column: text('name', { repository: 'return_value_name' }),
      field: text('rename', { repository: 'return_value_rename' }),
      fallback: text('default', {
        repository: 'return_value_default',
        about: 'For a row that finds nothing.',
      }),
      type: optionalType('type', {
        repository: 'return_value_type',
        about: "The column's own type wins.",
      }),
    }),
    orderBy: text('lookup/orderby'),
    failsOnMultiple: flag('lookup/fail_on_multiple'),
    dropsMisses: flag('lookup/eat_row_on_failure'),
    caches: flag('cache'),
    cacheSize: integer('cache_size', 0),
    loadsAll: flag('cache_load_all', { about: 'Keys are then compared in memory, with case.' }),
  },
  tables: ({ connection, schema, table, keys, values }) => [
    {
      connection,
      access: 'read',
      schema,
      table,
      columns: [...keys, ...values].map((used) => column(used.column, 'String')),
    },
  ],
  preparesWithDatabase: true,
  ...usesDatabase,
  async prepare({ options, step, input, opened }) {
    const given = findKeys(options.keys, input);
    const stored = await describeTable(opened(), options.schema, options.table, [
      ...options.values,
      ...given,
    ]);
    const keepsType = isYes(
      step.variables.get('KETTLE_COMPATIBILITY_DB_LOOKUP_USE_FIELDS_RETURN_TYPE_CHOSEN_IN_UI'),
    );
    const columns = options.values.map(({ column: name, type }, at) =>
      type && (keepsType || type === stored[at].type)
        ? column(name, type, { sqlType: stored[at].sqlType })
        : { ...stored[at], name },
    );
    const defaults = options.values.map(({ fallback }, at) =>
      fallback ? parser(column(columns[at].name, columns[at].type))(fallback) : null,
    );
    const readers: ((row: Row) => Value)[] = [];
    const keys = given.map((key, at) => {
      const target = stored[columns.length + at];
      const retyped = (field: Field, operand: number): Field => ({
        ...field,
        ...(field.type !== target.type && { type: target.type, precision: -1 }),
        index: readers.push(keyReader(field, target, operand > 0)) - 1,
      });
      return { ...key, fields: key.fields.map(retyped) };
    });
    const added = columns.map((found, at) => ({
      ...found,
      name: options.values[at].field || found.name,
    }));
    const body = streamRows(input.append(...added), async function* (batches) {
      const { caches, dropsMisses } = options;
      const cacheSize = caches && !options.loadsAll ? Math.max(0, options.cacheSize) : -1;
      const rules = {
        ...options,
        keys,
        columns,
        cacheSize,
        cachesMisses: !dropsMisses && !step.hasErrorHop,
        loadsAll: caches && options.loadsAll,
      };
      let lookup: TableLookup | undefined;
      let number = 0;
      for await (const batch of batches) {
        lookup ??= new TableLookup(
          await Table.open(opened(), options.schema, options.table),
          rules,
          step.counters,
        );
        const faults = new Map<Row, { error: unknown }>();
        const wanted = batch.flatMap((row) => {
          try {
            return [readers.map((read) => read(row))];
          } catch (error) {
            faults.set(row, { error });
            return [];
          }
        });
        const results = (await lookup.find(wanted)).reverse();
        yield batch.filter((row) => {
          const found = faults.get(row) ?? results.pop();
          number++;
          if (Array.isArray(found) || (!found && rules.cachesMisses)) {
            return row.push(...(found ?? defaults));
          }
          if (found) {
            rejectRow(step, row, found.error, number);
          } else if (!dropsMisses) {
            step.reject(row, new DataError('No lookup found', { code: 'DBL001' }));
          }
          return false;
        });
      }
    });
    return lookingAt(
      given.flatMap(({ fields }) => fields),
      'passed',
      body,
    );
  },
});
