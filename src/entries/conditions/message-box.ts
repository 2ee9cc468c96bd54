import { defineEntry, expanded } from '../../core/job';

export default defineEntry({
  title: 'Display msgbox info',
  summary: 'Logs the message that Spoon would show in a box.',
  keepsErrors: true,
  traits: { effects: 'none', state: 'none', placement: 'with-run' },
  options: { title: expanded('titremessage'), message: expanded('bodymessage') },
  run({ options: { title, message }, entry }) {
    entry.log.basic([title, message].filter(Boolean).join(': '));
    return true;
  },
});
