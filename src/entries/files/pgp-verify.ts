import { messageOf } from '../../core/errors';
import { defineEntry, flag, KettleError, path } from '../../core/job';
import { Gpg, gpgOption } from '../../formats/pgp';

export default defineEntry({
  title: 'Verify file signature with PGP',
  summary: "Checks a file's signature, through gpg.",
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    gpg: gpgOption,
    file: path('filename', 'read'),
    isDetached: flag('useDetachedSignature'),
    signature: path('detachedfilename', 'read'),
  },
  async run({ options, entry }) {
    if (!options.file || (options.isDetached && !options.signature)) {
      throw new KettleError('the name of the file or of its signature is missing');
    }
    const file = entry.file(options.file);
    const signature = options.isDetached ? entry.file(options.signature) : undefined;
    await new Gpg(options.gpg, entry).verify(file, signature).catch((cause: unknown) => {
      throw new KettleError(`cannot verify ${file}: ${messageOf(cause)}`, { cause });
    });
    return true;
  },
});
