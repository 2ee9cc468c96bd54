import { defineStep, expanded, flag, text } from '../../core/engine';
import { pgpRows, pgpStepOptions, requiredText } from './shared/pgp-rows';

export default defineStep({
  title: 'PGP encrypt stream',
  summary: 'Encrypts a field for a public key, through gpg.',
  errorCode: 'PGPEncryptStreamO01',
  traits: ({ resultField }) => ({
    effects: 'reads',
    state: 'none',
    placement: 'anywhere',
    volatileFields: [resultField],
  }),
  options: {
    ...pgpStepOptions,
    key: expanded('keyname'),
    keyInField: flag('keynameInField'),
    keyField: text('keynameFieldName'),
  },
  prepare(context) {
    const { key, keyInField, keyField } = context.options;
    const keyOf = requiredText(
      'the name of the key',
      keyInField ? context.input.require(keyField) : key,
    );
    return pgpRows(context, (gpg, content, row) =>
      gpg.seal(content, { action: 'encrypt', recipient: keyOf(row), asText: true }),
    );
  },
});
