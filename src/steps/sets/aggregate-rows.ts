import { choice, defineStep, eachRow, list, text } from '../../core/engine';
import {
  type Accumulator,
  averaging,
  choosing,
  counting,
  greatest,
  least,
  summing,
} from './shared/accumulators';
import { type Field, Layout, nullTest } from '../../core/values';

const KINDS = [
  'NONE(=first value)',
  'SUM',
  'AVERAGE',
  'COUNT',
  'MIN',
  'MAX',
  'FIRST',
  'LAST',
  'FIRST INCLUDING NULL',
  'LAST INCLUDING NULL',
] as const;

function accumulatorFor(kind: (typeof KINDS)[number], subject: Field): Accumulator {
  const isNull = nullTest(subject);
  switch (kind) {
    case 'SUM':
      return summing(subject, 'Number');
    case 'AVERAGE':
      return averaging(subject, 'Number');
    case 'COUNT':
      return counting(subject);
    case 'MIN':
      return least(subject, false);
    case 'MAX':
      return greatest(subject);
    case 'LAST':
      return choosing(subject, (value) => !isNull(value));
    case 'LAST INCLUDING NULL':
      return choosing(subject, () => true);
    default:
      // Kettle skips nulls for FIRST INCLUDING NULL too.
      return choosing(subject, (_, kept) => isNull(kept));
  }
}

export default defineStep({
  title: 'Aggregate rows',
  summary: 'Sums up all rows in one.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {
    fields: list('fields/field', {
      name: text('name'),
      rename: text('rename'),
      kind: choice('type', KINDS),
    }),
  },
  prepare({ options, input }) {
    const parts = options.fields.map(({ name, rename, kind }) => {
      const subject = input.require(name);
      const asNumber =
        /SUM|AVERAGE|COUNT/.test(kind) && ({ type: 'Number', length: -1, precision: -1 } as const);
      const accumulator = accumulatorFor(kind, subject);
      accumulator.start(0);
      return {
        accumulator,
        column: { ...subject, ...asNumber, name: rename || name, origin: undefined },
      };
    });
    return eachRow(
      Layout.of(parts.map(({ column }) => column)),
      (row) => parts.forEach(({ accumulator }) => accumulator.add(0, row)),
      (emit) => emit(parts.map(({ accumulator }) => accumulator.result(0))),
    );
  },
});
