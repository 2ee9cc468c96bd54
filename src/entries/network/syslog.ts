import { defineEntry, expanded, KettleError } from '../../core/job';
import { openSyslog, syslogOptions } from '../../network/syslog';

export default defineEntry({
  summary: 'Sends a message to a syslog server.',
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
