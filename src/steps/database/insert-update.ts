import { usesDatabase } from '../../database';
import { findValues, keyedBody, keyedOptions, keyedTable, valuesOption } from './shared/keyed-step';
import { findKeys } from './shared/keys';
import { defineStep, flag } from '../../core/engine';
import { changedTableKeys } from './shared/injection-keys';

export default defineStep({
  title: 'Insert / update',
  summary: 'Inserts each row whose key a table lacks, and updates the others where they differ.',
  errorCode: 'ISU001',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', passesRows: true },
  options: { ...keyedOptions, values: valuesOption, onlyInserts: flag('update_bypassed') },
  injection: {
    newItems: { 'lookup/value/update': 'Y' },
    keys: {
      ...changedTableKeys,
      DO_NOT: 'update_bypassed',
      UPDATE_FLAG: 'lookup/value/update',
    },
  },
  tables: (options, input) => keyedTable(options, 'update', options.values, input),
  ...usesDatabase,
  prepare(context) {
    const { options, input } = context;
    return keyedBody(input, context, {
      keys: findKeys(options.keys, input),
      inserted: findValues(options.values, input),
      updated: findValues(
        options.values.filter(({ updates }) => updates && !options.onlyInserts),
        input,
      ),
      blindly: () => undefined,
      decide: (_, finding) => {
        if (finding === 'missing') {
          return 'insert';
        }
        return finding === 'different' ? 'update' : 'none';
      },
    });
  },
});
