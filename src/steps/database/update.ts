import { usesDatabase } from '../../database';
import { findValues, keyedBody, keyedOptions, keyedTable } from './shared/keyed-step';
import { findKeys } from './shared/keys';
import { defineStep, flag, ignored, list, text } from '../../core/engine';
import { column } from '../../core/values';
import { changedTableKeys } from './shared/injection-keys';

export default defineStep({
  title: 'Update',
  summary: 'Updates the rows of a table that match the keys, where they differ.',
  errorCode: 'UPD001',
  traits: ({ foundField }) => ({
    effects: 'writes',
    state: 'run',
    placement: 'anywhere',
    passesRows: foundField === '',
  }),
  options: {
    ...keyedOptions,
    values: list('lookup/value', { column: text('name'), field: text('rename') }),
    skipsLookup: flag('skip_lookup'),
    ignoresMissing: flag('error_ignored'),
    foundField: text('ignore_flag_field'),
    batches: ignored('use_batch', 'Rows are sent together wherever that gives the same outcome.'),
  },
  injection: {
    keys: {
      ...changedTableKeys,
      IGNORE_LOOKUP_FAILURE: 'error_ignored',
      FLAG_FIELD: 'ignore_flag_field',
      SKIP_LOOKUP: 'skip_lookup',
      BATCH_UPDATE: 'use_batch',
    },
  },
  tables: (options, input) => keyedTable(options, 'update', options.values, input),
  ...usesDatabase,
  prepare(context) {
    const { options, input, step } = context;
    return keyedBody(
      options.foundField ? input.append(column(options.foundField, 'Boolean')) : input,
      context,
      {
        keys: findKeys(options.keys, input),
        inserted: [],
        updated: findValues(options.values, input),
        blindly: () => (options.skipsLookup ? 'update' : undefined),
        decide: (_, finding) => {
          if (finding === 'different') {
            return 'update';
          }
          return finding === 'same' || options.ignoresMissing ? 'none' : undefined;
        },
        pass(row, finding, isVain) {
          if (isVain && !finding && !options.ignoresMissing) {
            step.warn(
              'rows that updated nothing',
              () => 'a row counts as updated, but no row of the table has its key',
            );
          }
          // Kettle counts the look-up that it skips.
          if (!finding) {
            step.counters.input++;
          }
          if (options.foundField) {
            row.push(finding !== 'missing');
          }
        },
      },
    );
  },
});
