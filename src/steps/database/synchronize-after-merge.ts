import { usesDatabase } from '../../database';
import { fieldsOf, findValues, keyedOptions, keyedTable, valuesOption } from './shared/keyed-step';
import type { Action, KeyedRules } from './shared/keyed-planner';
import { KeyedWriter } from './shared/keyed-writer';
import { findKeys } from './shared/keys';
import { runsOf, Table } from './shared/table';
import {
  below,
  DataError,
  defineStep,
  expanded,
  flag,
  ignored,
  streamRows,
  text,
} from '../../core/engine';
import { reader, type Row } from '../../core/values';
import { storing } from './shared/storing';

export default defineStep({
  title: 'Synchronize after merge',
  summary: 'Inserts, updates or deletes each row, as a field such as the flag of Merge rows says.',
  errorCode: 'SUYNC001',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', passesRows: true },
  options: {
    ...keyedOptions,
    values: valuesOption,
    nameInField: flag('tablename_in_field'),
    nameField: text('tablename_field'),
    looksUp: flag('perform_lookup', {
      about: 'A row to update or delete must exist, and is updated only if it differs.',
    }),
    operationField: text('operation_order_field'),
    insertOn: expanded('order_insert'),
    updateOn: expanded('order_update'),
    deleteOn: expanded('order_delete'),
    batches: ignored('use_batch', 'Rows are sent together wherever that gives the same outcome.'),
  },
  injection: {
    newItems: { 'lookup/value/update': 'Y' },
    keys: {
      CONNECTION_NAME: 'connection',
      SHEMA_NAME: 'lookup/schema',
      TABLE_NAME: 'lookup/table',
      COMMIT_SIZE: 'commit',
      TABLE_NAME_IN_FIELD: 'tablename_in_field',
      TABLE_NAME_FIELD: 'tablename_field',
      OPERATION_ORDER_FIELD: 'operation_order_field',
      ORDER_INSERT: 'order_insert',
      ORDER_UPDATE: 'order_update',
      ORDER_DELETE: 'order_delete',
      PERFORM_LOOKUP: 'perform_lookup',
      USE_BATCH_UPDATE: 'use_batch',
      ...below('lookup/key', {
        STREAM_FIELD1: 'name',
        TABLE_FIELD: 'field',
        COMPARATOR: 'condition',
        STREAM_FIELD2: 'name2',
      }),
      ...below('lookup/value', {
        UPDATE_TABLE_FIELD: 'name',
        STREAM_FIELD: 'rename',
        UPDATE: 'update',
      }),
    },
  },
  tables: (options, input) =>
    keyedTable(
      { ...options, table: options.nameInField ? '' : options.table },
      'update',
      options.values,
      input,
    ),
  ...usesDatabase,
  prepare({ options, step, input, opened }) {
    const operation = reader(input.require(options.operationField), 'String');
    const nameOf = options.nameInField
      ? reader(input.require(options.nameField), 'String')
      : () => options.table;
    const actions = new Map<string, Action>([
      [options.deleteOn, 'delete'],
      [options.updateOn, 'update'],
      [options.insertOn, 'insert'],
    ]);
    const actionOf = (row: Row): Action => {
      const order = operation(row);
      if (!order) {
        throw new DataError('it is empty, so there is nothing to do for the row', {
          field: options.operationField,
        });
      }
      return actions.get(order) ?? 'none';
    };
    const rules: KeyedRules = {
      keys: findKeys(options.keys, input),
      inserted: findValues(options.values, input),
      updated: findValues(
        options.values.filter(({ updates }) => updates),
        input,
      ),
      commitSize: options.commitSize,
      blindly: (row) => (options.looksUp && actionOf(row) !== 'insert' ? undefined : actionOf(row)),
      decide: (row, finding) => {
        if (finding === 'missing') {
          return undefined;
        }
        return finding === 'same' && actionOf(row) === 'update' ? 'none' : actionOf(row);
      },
    };
    const body = streamRows(input, async function* (batches) {
      opened().leavesFlaws = true;
      const writers = new Map<string, KeyedWriter>();
      for await (const batch of batches) {
        for (const [name, rows] of runsOf(batch, nameOf)) {
          if (!name) {
            throw new DataError('no table is named', { field: options.nameField });
          }
          const writer =
            writers.get(name) ??
            new KeyedWriter(step, await Table.open(opened(), options.schema, name), rules);
          writers.set(name, writer);
          yield await writer.write(rows);
        }
      }
    });
    const naming = [
      options.operationField,
      ...(options.nameInField ? [options.nameField] : []),
    ].map((name) => input.require(name));
    return storing(step, input, [...fieldsOf(rules), ...naming], body);
  },
});
