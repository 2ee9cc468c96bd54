import { choice, defineEntry, expanded, flag, list } from '../../core/job';
import { PGP_ACTIONS } from '../../formats/pgp';
import { linesOrRows } from '../shared/file-lines';
import { convertFiles, pgpFileOptions, pgpLineOptions } from './shared/pgp-files';

const COLUMNS = ['action', 'source', 'mask', 'recipient', 'destination'] as const;

export default defineEntry({
  title: 'Encrypt files with PGP',
  summary: 'Encrypts or signs files, through gpg.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    ...pgpFileOptions,
    asText: flag('asciiMode'),
    lines: list('fields/field', {
      ...pgpLineOptions,
      action: choice('action_type', PGP_ACTIONS, { lenient: true }),
      recipient: expanded('userid'),
    }),
  },
  run(context) {
    const { options, entry, result } = context;
    const lines = linesOrRows(options, COLUMNS, entry, result);
    return convertFiles(context, 'encrypt or sign', lines, (gpg, file, { action, recipient }) =>
      gpg.seal(file.read(), {
        action: PGP_ACTIONS.find((known) => known === action.toLowerCase()) ?? 'encrypt',
        recipient,
        asText: options.asText,
        name: file.baseName,
      }),
    );
  },
});
