import { defineStep, eachRow } from '../../core/engine';
import type { ResultRow } from '../../core/run/result';
import { Layout } from '../../core/values';

export default defineStep({
  title: 'Copy rows to result',
  summary: 'Hands its rows to the next job entries, in place of the result rows so far.',
  traits: { effects: 'none', state: 'run', placement: 'with-run' },
  options: {},
  prepare({ input, step }) {
    const layout = new Layout(input.columns);
    const kept: ResultRow[] = [];
    return eachRow(
      input,
      (row, emit) => {
        kept.push({ layout, row: row.slice() });
        emit(row);
      },
      () => {
        step.run.resultRows = (step.run.resultRows ?? []).concat(kept);
      },
    );
  },
});
