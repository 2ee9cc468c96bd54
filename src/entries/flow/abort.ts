import { defineEntry, expanded, KettleError } from '../../core/job';

export default defineEntry({
  summary: 'Fails the job and stops all its branches.',
  options: { message: expanded('message', { default: 'Aborting job.' }) },
  run({ options, entry }) {
    entry.report(new KettleError(options.message));
    entry.run.stop();
    return false;
  },
});
