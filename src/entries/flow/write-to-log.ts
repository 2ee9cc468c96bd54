import { defineEntry, expanded, logLevel } from '../../core/job';

export default defineEntry({
  title: 'Write to log',
  summary: 'Writes a message to the log. After an error, a job that ends here still fails.',
  traits: { effects: 'none', state: 'none', placement: 'with-run' },
  options: { message: expanded('logmessage'), subject: expanded('logsubject'), level: logLevel() },
  keepsErrors: true,
  run({ options: { message, subject, level }, entry }) {
    if (message) {
      entry.log.child(subject).write(level, message);
    }
    return true;
  },
});
