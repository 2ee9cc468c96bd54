import { moveFile } from '../../core/files/transfer';
import { defineEntry, flag, KettleError, type Values } from '../../core/job';
import { Attempts } from '../../core/job/attempts';
import { Placer, placingOptions } from './shared/placer';
import {
  type Transfer,
  transferLines,
  transferOptions,
  transfersOf,
} from './shared/transfer-lines';

const options = {
  ...transferOptions,
  withFolders: flag('move_empty_folders'),
  ...placingOptions,
  simulate: flag('simulate'),
};

/** False where Kettle does not count the file as moved. */
async function move(
  transfer: Transfer,
  placer: Placer,
  { ifExists }: Values<typeof options>,
): Promise<boolean> {
  const { file, info } = transfer;
  const target = placer.targetOf(transfer);
  if (target.isSameAs(file)) {
    return ifExists === 'overwrite_file';
  }
  if (info.type === 'folder' && (await file.list()).length > 0) {
    return false;
  }
  if (info.type === 'folder' && (await target.exists())) {
    return ifExists !== 'do_nothing' && placer.discard(file);
  }
  return placer.place(file, target, 'move', moveFile);
}

export default defineEntry({
  title: 'Move files',
  summary: 'Moves files and folders.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options,
  async run({ options, entry, result }) {
    const placer = await Placer.open(options, entry);
    const attempts = new Attempts(entry, options.success);
    await attempts.each(transferLines(options, entry, result), async (line) => {
      const transfers = await transfersOf(line, options, entry, false);
      const ofType = (type: string): Transfer[] =>
        transfers.filter(({ info }) => info.type === type);
      await attempts.each([...ofType('file'), ...ofType('folder').reverse()], async (transfer) => {
        if (await move(transfer, placer, options)) {
          attempts.successes++;
        }
        // Kettle lets this pass only for the files of a folder.
        else if (!transfer.base) {
          throw new KettleError(
            `${transfer.file} was not moved to ${transfer.target}, which exists already`,
          );
        }
      });
    });
    result.lines.written = attempts.successes;
    return attempts.succeeded;
  },
});
