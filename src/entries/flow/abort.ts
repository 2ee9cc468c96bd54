import { defineEntry, expanded, KettleError } from '../../core/job';

export default defineEntry({
  title: 'Abort job',
  summary: 'Fails the job and stops all its branches.',
  traits: { effects: 'none', state: 'none', placement: 'with-run', reportsFailure: true },
  options: { message: expanded('message', { default: 'Aborting job.' }) },
  run({ options, entry }) {
    entry.report(new KettleError(options.message));
    entry.run.stop();
    return false;
  },
});
