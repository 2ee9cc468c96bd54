/** What the entries that encrypt and decrypt files have in common. */
import { KettleError, messageOf } from '../../../core/errors';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { type Entry, expanded, path, type Values } from '../../../core/job';
import { Attempts } from '../../../core/job/attempts';
import type { Result } from '../../../core/run/result';
import { Gpg, gpgOption } from '../../../formats/pgp';
import { Placer, placingOptions } from './placer';
import { type Line, transferFlags, transfersOf } from './transfer-lines';

export const pgpFileOptions = { gpg: gpgOption, ...transferFlags, ...placingOptions };

export const pgpLineOptions = {
  source: path('source_filefolder', 'read'),
  destination: path('destination_filefolder', 'write'),
  mask: expanded('wildcard'),
};

interface Context {
  readonly options: Values<typeof pgpFileOptions>;
  readonly entry: Entry;
  readonly result: Result;
}

/** A target appears only if gpg has succeeded, so a forged or cut-off message leaves nothing. */
export async function convertFiles<L extends Line>(
  { options, entry, result }: Context,
  verb: string,
  lines: readonly L[],
  convert: (gpg: Gpg, file: VirtualFile, line: L) => AsyncIterable<Buffer>,
): Promise<boolean> {
  const gpg = new Gpg(options.gpg, entry);
  const placer = await Placer.open({ ...options, simulate: false }, entry);
  const attempts = new Attempts(entry, options.success);
  const complete = lines.filter(({ source, destination }) => source && destination);
  await attempts.each(complete, async (line) => {
    async function deliver(file: VirtualFile, target: VirtualFile): Promise<void> {
      await target.parent().createFolder();
      await target.writeWhole(convert(gpg, file, line), entry.signal).catch((cause: unknown) => {
        throw new KettleError(`cannot ${verb} ${file}: ${messageOf(cause)}`, { cause });
      });
    }
    const transfers = await transfersOf(line, { ...options, withFolders: false }, entry, true);
    await attempts.each(transfers, async (transfer) => {
      const target = placer.targetOf(transfer);
      // Kettle deletes the target here, where Move files deletes the source.
      if (options.ifExists === 'delete_file' && (await target.exists())) {
        if (target.isSameAs(transfer.file)) {
          throw new KettleError(`cannot ${verb} ${target} onto itself`);
        }
        await target.delete();
      } else if (await placer.place(transfer.file, target, verb, deliver)) {
        attempts.successes++;
      }
    });
  });
  result.lines.written = attempts.successes;
  return attempts.succeeded;
}
