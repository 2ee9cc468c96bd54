import { defineEntry, expanded, KettleError } from '../../core/job';
import { faultOfAddress, mailCheckOptions } from '../../text/mail-address';

export default defineEntry({
  title: 'Mail validator',
  summary:
    'Succeeds if mail addresses are well formed, and on request if a mail server accepts them.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    ...mailCheckOptions,
    addresses: expanded('emailAddress', { about: 'Separated by spaces.' }),
  },
  async run({ options, entry }) {
    if (!options.addresses) {
      throw new KettleError('no address is given');
    }
    if (options.asksServer && !options.sender) {
      throw new KettleError('asking a server needs the address of a sender');
    }
    for (const address of options.addresses.trim().split(/ +/)) {
      const fault = await faultOfAddress(address, options, entry.signal);
      if (fault) {
        throw new KettleError(`the address ${address} is not valid: ${fault}`);
      }
    }
    return true;
  },
});
