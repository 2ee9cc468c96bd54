import { defineEntry, expanded, logLevel } from '../../core/job';

export default defineEntry({
  summary: 'Writes a message to the log.',
  options: { message: expanded('logmessage'), subject: expanded('logsubject'), level: logLevel() },
  run({ options: { message, subject, level }, entry }) {
    if (message) entry.log.child(subject).write(level, message);
    return true;
  },
});
