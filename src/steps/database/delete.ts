import { usesDatabase } from '../../database';
import { keyedBody, keyedOptions, keyedTable } from './shared/keyed-step';
import { findKeys } from './shared/keys';
import { defineStep } from '../../core/engine';

export default defineStep({
  title: 'Delete',
  summary: 'Deletes the rows of a table that match the keys.',
  errorCode: 'DEL001',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere' },
  options: keyedOptions,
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
