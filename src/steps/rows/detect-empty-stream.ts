import { defineStep, eachRow } from '../../core/engine';

export default defineStep({
  summary: 'Gives one row of nulls if no row arrives, and otherwise none.',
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
