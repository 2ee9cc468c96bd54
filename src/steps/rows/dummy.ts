import { defineStep, passRows } from '../../core/engine';

export default defineStep({
  title: 'Dummy (do nothing)',
  summary: 'Hands its rows on unchanged.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {},
  prepare: ({ input }) => passRows(input),
});
