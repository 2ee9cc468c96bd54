import { awaitEachRow, DataError, defineStep, text } from '../../core/engine';
import { openSyslog, syslogOptions } from '../../network/syslog';
import { reader } from '../../core/values';

export default defineStep({
  title: 'Send message to syslog',
  summary: 'Sends the message in each row to a syslog server.',
  errorCode: 'SyslogMessage001',
  traits: { effects: 'writes', state: 'none', placement: 'anywhere', passesRows: true },
  options: { ...syslogOptions, messageField: text('messagefieldname') },
  open: ({ options, step }) => openSyslog(options, step),
  prepare({ options, input, opened }) {
    const messageOf = reader(input.require(options.messageField), 'String');
    return awaitEachRow(input, async (row, emit) => {
      const message = messageOf(row);
      if (!message) {
        throw new DataError('the message is empty', { field: options.messageField });
      }
      await opened()(message);
      emit(row);
    });
  },
});
