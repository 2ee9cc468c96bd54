import { defineStep, eachRow } from '../../core/engine';

export default defineStep({
  title: 'Detect empty stream',
  summary: 'Gives one row of nulls if no row arrives, and otherwise none.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: {},
  prepare: ({ input, step }) =>
    eachRow(
      input,
      () => undefined,
      (emit) => {
        if (step.counters.read === 0) {
          emit(input.names.map(() => null));
        }
      },
    ),
});
