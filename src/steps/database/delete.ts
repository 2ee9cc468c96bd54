import { usesDatabase } from '../../database';
import { keyedBody, keyedOptions, keyedTable } from './shared/keyed-step';
import { findKeys } from './shared/keys';
import { below, defineStep } from '../../core/engine';

export default defineStep({
  title: 'Delete',
  summary: 'Deletes the rows of a table that match the keys.',
  errorCode: 'DEL001',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', passesRows: true },
  options: keyedOptions,
  injection: {
    keys: {
      CONNECTIONNAME: 'connection',
      TARGET_SCHEMA: 'lookup/schema',
      TARGET_TABLE: 'lookup/table',
      COMMIT_SIZE: 'commit',
      ...below('lookup/key', {
        STREAM_FIELDNAME_1: 'name',
        TABLE_NAME_FIELD: 'field',
        COMPARATOR: 'condition',
        STREAM_FIELDNAME_2: 'name2',
      }),
    },
  },
  tables: (options, input) => keyedTable(options, 'delete', [], input),
  ...usesDatabase,
  prepare(context) {
    const keys = findKeys(context.options.keys, context.input);
    return keyedBody(context.input, context, {
      keys,
      inserted: [],
      updated: [],
      blindly: () => 'delete',
      decide: () => 'delete',
    });
  },
});
