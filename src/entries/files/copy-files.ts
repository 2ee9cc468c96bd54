import { copyFile } from '../../core/files/transfer';
import { defineEntry, flag } from '../../core/job';
import { Tally } from '../../core/job/tally';
import { transferLines, transferOptions, transfersOf } from '../../core/job/transfer-lines';

export default defineEntry({
  summary: 'Copies files and folders.',
  options: {
    ...transferOptions,
    withFolders: flag('copy_empty_folders'),
    overwrite: flag('overwrite_files'),
    removeSources: flag('remove_source_files'),
  },
  async run({ options, entry, result }) {
    const tally = new Tally(entry);
    await tally.each(transferLines(options, entry, result), async (line) => {
      await tally.each(
        await transfersOf(line, options, entry, !options.removeSources),
        async ({ file, info, target }) => {
          if (!options.overwrite && (await target.exists())) return entry.log.detailed(`${target} exists and is kept`);
          if (info.type === 'folder') return target.createFolder();
          await copyFile(file, target, entry.signal);
          entry.log.detailed(`Copied ${file} to ${target}`);
          if (options.removeSources) await file.delete();
          if (options.addToResult) entry.addResultFile(target);
        },
      );
    });
    return tally.succeeded;
  },
});
