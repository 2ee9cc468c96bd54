import { defineEntry, list, secret } from '../../core/job';
import { hideSecret } from '../../core/log/secrets';
import { linesOrRows } from '../shared/file-lines';
import { convertFiles, pgpFileOptions, pgpLineOptions } from './shared/pgp-files';

const COLUMNS = ['source', 'mask', 'passphrase', 'destination'] as const;

export default defineEntry({
  title: 'Decrypt files with PGP',
  summary: 'Decrypts files, through gpg.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    ...pgpFileOptions,
    lines: list('fields/field', { ...pgpLineOptions, passphrase: secret('passphrase') }),
  },
  run(context) {
    const { options, entry, result } = context;
    const lines = linesOrRows(options, COLUMNS, entry, result);
    return convertFiles(context, 'decrypt', lines, (gpg, file, { passphrase }) =>
      gpg.decrypt(file.read(), hideSecret(passphrase)),
    );
  },
});
