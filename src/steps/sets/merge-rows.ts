import {
  batchGauge,
  defineStep,
  KettleError,
  list,
  needing,
  streamRows,
  text,
} from '../../core/engine';
import { Cursor } from './shared/cursor';
import { requireSameLayout } from '../shared/layouts';
import { bitOf, watchPartners } from './shared/order-watch';
import { column, isSet, type Layout, type Row, rowComparator } from '../../core/values';

export default defineStep({
  title: 'Merge rows (diff)',
  summary: 'Compares two sorted inputs, and flags each row as identical, changed, new or deleted.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    reference: text('reference'),
    compare: text('compare'),
    keys: list('keys/key', { name: text('.', { repository: 'key_field' }) }),
    values: list('values/value', { name: text('.', { repository: 'value_field' }) }),
    flagField: text('flag_field'),
  },
  injection: {
    keys: {
      FLAG_FIELD: 'flag_field',
      KEY_FIELDS: 'keys/key',
      VALUE_FIELDS: 'values/value',
    },
  },
  infoSteps: ({ reference, compare }) => [reference, compare],
  prepare({ options, step }) {
    if (!options.flagField) {
      throw new KettleError('the flag field has no name');
    }
    const reference = step.info(options.reference);
    const current = step.info(options.compare);
    const flagged = (layout: Layout): Layout => layout.append(column(options.flagField, 'String'));
    const agreed = reference.layout.differenceFrom(current.layout) === undefined;
    const [keys, currentKeys] = [reference, current].map(({ layout }) =>
      options.keys.map(({ name }) => layout.require(name)),
    );
    const values = options.values.map(({ name }) => reference.layout.require(name));
    const compareKeys = rowComparator(keys);
    const compareValues = rowComparator(values);
    const keepsReference = isSet(
      'KETTLE_COMPATIBILITY_MERGE_ROWS_USE_REFERENCE_STREAM_WHEN_IDENTICAL',
    );

    const body = streamRows(agreed ? flagged(reference.layout) : undefined, async function* () {
      const old = await Cursor.open(reference);
      const now = await Cursor.open(current);
      const inputs = [
        { name: options.reference, keys },
        { name: options.compare, keys: currentKeys },
      ];
      const watch = old.row && now.row && watchPartners(step, inputs);
      if (old.row && now.row) {
        requireSameLayout(options.reference, reference.layout, options.compare, current.layout);
      }
      if (old.row && !now.row) {
        step.comparesWithNothing(options.compare, 'always');
      }
      yield flagged((old.row ? reference : current).layout);
      const out: Row[] = [];
      const isFull = batchGauge(step.batchSize);
      while (old.row || now.row) {
        const before = old.row as Row;
        const after = now.row as Row;
        let order = before ? -1 : 1;
        if (before && after) {
          order = compareKeys(before, after);
        }
        const same = order === 0 && compareValues(before, after) === 0;
        const row = order < 0 || (same && keepsReference) ? before : after;
        if (order !== 0) {
          // Rows pair off one by one, so only a key that is both deleted and new proves harm.
          const side = order < 0 ? 0 : 1;
          watch?.pass(side, row, bitOf(side));
          row.push(order < 0 ? 'deleted' : 'new');
        } else {
          row.push(same ? 'identical' : 'changed');
        }
        out.push(row);
        if (isFull(out)) {
          yield out.splice(0);
        }
        if (order <= 0 && !old.advance()) {
          await old.fill();
        }
        if (order >= 0 && !now.advance()) {
          await now.fill();
        }
      }
      watch?.end();
      yield out;
    });
    const needs = needing([...keys, ...currentKeys, ...values], 'passed');
    return { ...body, infoNeeds: new Map([reference, current].map((stream) => [stream, needs])) };
  },
});
