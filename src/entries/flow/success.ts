import { defineEntry } from '../../core/job';

export default defineEntry({
  title: 'Success',
  summary: 'Clears any earlier failure. The job goes on after it.',
  traits: { effects: 'none', state: 'none', placement: 'with-run' },
  options: {},
  run: () => true,
});
