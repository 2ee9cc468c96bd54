import { defineStep, flag, secret, text } from '../../core/engine';
import { pgpRows, pgpStepOptions, requiredText } from './shared/pgp-rows';

export default defineStep({
  title: 'PGP decrypt stream',
  summary: 'Decrypts a field, through gpg.',
  errorCode: 'PGPDecryptStreamO01',
  traits: { effects: 'reads', state: 'none', placement: 'anywhere' },
  options: {
    ...pgpStepOptions,
    passphrase: secret('passhrase'),
    passphraseInField: flag('passphraseFromField'),
    passphraseField: text('passphraseFieldName'),
  },
  prepare(context) {
    const { passphrase, passphraseInField, passphraseField } = context.options;
    const source = passphraseInField ? context.input.require(passphraseField) : passphrase;
    const passphraseOf = requiredText('the passphrase', source);
    return pgpRows(context, (gpg, content, row) => gpg.decrypt(content, passphraseOf(row)));
  },
});
