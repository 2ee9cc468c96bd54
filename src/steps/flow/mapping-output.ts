import { defineStep, eachRow } from '../../core/engine';
import { renamed, renamesOf } from './shared/renames';

export default defineStep({
  title: 'Mapping output specification',
  summary: 'In a mapping, hands rows back to the calling transformation.',
  traits: { effects: 'none', state: 'none', placement: 'with-run' },
  options: {},
  keepsLazy: true,
  prepare: ({ input, step }) =>
    eachRow(renamed(input, renamesOf(step.run, step.name), 'is skipped'), (row, emit) => emit(row)),
});
