import { defineStep, passRows } from '../../core/engine';

export default defineStep({
  summary: 'Hands its rows on unchanged.',
  options: {},
  prepare: ({ input }) => passRows(input),
});
