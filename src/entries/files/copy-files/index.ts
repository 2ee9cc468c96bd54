import { copyFile } from '../../../core/files/transfer';
import { defineGuard } from '../../../core/guards';
import { defineEntry, flag } from '../../../core/job';
import { Attempts } from '../../../core/job/attempts';
import {
  FolderToFileError,
  transferLines,
  transferOptions,
  transfersOf,
} from '../shared/transfer-lines';

const nothingCopied = defineGuard<{ reason: string }>({
  kind: 'ignored-failures',
  fails: 'run',
  sentence: ({ reason }) => `${reason}, so nothing is copied; name a folder as the destination`,
});

export default defineEntry({
  title: 'Copy files',
  summary: 'Copies files and folders.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    ...transferOptions,
    withFolders: flag('copy_empty_folders'),
    overwrite: flag('overwrite_files'),
    removeSources: flag('remove_source_files'),
  },
  async run({ options, entry, result }) {
    const attempts = new Attempts(entry);
    await attempts.each(transferLines(options, entry, result), async (line) => {
      const transfers = await transfersOf(line, options, entry, !options.removeSources).catch(
        (error: unknown) => {
          if (!(error instanceof FolderToFileError)) {
            throw error;
          }
          nothingCopied.trip({ reason: error.message });
          return [];
        },
      );
      await attempts.each(transfers, async ({ file, info, target }) => {
        if (!options.overwrite && (await target.exists())) {
          return entry.log.detailed(`${target} exists and is kept`);
        }
        if (info.type === 'folder') {
          return target.createFolder();
        }
        await copyFile(file, target, entry.signal);
        entry.log.detailed(`Copied ${file} to ${target}`);
        if (options.removeSources) {
          await file.delete();
        }
        if (options.addToResult) {
          entry.addResultFile(target);
        }
      });
    });
    return attempts.succeeded;
  },
});
