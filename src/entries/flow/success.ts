import { defineEntry } from '../../core/job';

export default defineEntry({
  summary: 'Clears any earlier failure. The job goes on after it.',
  options: {},
  run: () => true,
});
