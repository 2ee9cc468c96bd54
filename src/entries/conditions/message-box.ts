import { defineEntry, expanded } from '../../core/job';

export default defineEntry({
  summary: 'Logs the message that Spoon would show in a box.',
  keepsErrors: true,
  options: { title: expanded('titremessage'), message: expanded('bodymessage') },
  run({ options: { title, message }, entry }) {
    entry.log.basic([title, message].filter(Boolean).join(': '));
    return true;
  },
});
