import { defineEntry, expanded, KettleError } from '../../core/job';
import { openSyslog, syslogOptions } from '../../network/syslog';

export default defineEntry({
  title: 'Send information using syslog',
  summary: 'Sends a message to a syslog server.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: { ...syslogOptions, message: expanded('message') },
  async run({ options, entry }) {
    if (!options.message) {
      throw new KettleError('the message is empty');
    }
    const send = await openSyslog(options, entry);
    await send(options.message);
    return true;
  },
});
