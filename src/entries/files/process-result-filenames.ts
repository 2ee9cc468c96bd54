import { nameMatcher } from '../../core/files/file-list';
import { stampOptions, stampText, withSuffix } from '../../core/files/stamp';
import { copyFile, moveFile, requireFolder } from '../../core/files/transfer';
import type { VirtualFile } from '../../core/files/virtual-file';
import { choice, defineEntry, expanded, flag, ignored, KettleError, path } from '../../core/job';
import { Attempts, successOptions } from '../../core/job/attempts';

export default defineEntry({
  title: 'Process result filenames',
  summary: 'Copies, moves or deletes the result files.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run', readsPreviousResult: true },
  options: {
    action: choice('action', ['copy', 'move', 'delete']),
    byMask: flag('specify_wildcard'),
    mask: expanded('wildcard'),
    exclude: expanded('wildcardexclude'),
    destination: path('destination_folder', 'write'),
    createFolder: flag('CreateDestinationFolder'),
    overwrite: flag('OverwriteFile'),
    stamp: stampOptions('add_date', 'add_time'),
    stampBeforeExtension: flag('AddDateBeforeExtension'),
    forgetSources: flag('RemovedSourceFilename'),
    addTargets: flag('AddDestinationFilename'),
    success: successOptions('nr_errors_less_than'),
    folder: ignored('foldername', 'Kettle saves it but never reads it'),
  },
  async run({ options, entry, result }) {
    const attempts = new Attempts(entry, options.success);
    const matches = options.byMask ? nameMatcher(options.mask, options.exclude) : () => true;
    const folder =
      options.action !== 'delete' &&
      (await requireFolder(entry.file(options.destination), options.createFolder));
    const forgotten = new Set<VirtualFile>();
    entry.onClose(() => result.files.keep(({ file }) => !forgotten.has(file)));
    await attempts.each(result.files.values(), async ({ file }) => {
      if (!(await file.exists())) {
        throw new KettleError(`the result file ${file} does not exist`);
      }
      if (!matches(file.baseName)) {
        return;
      }
      const target =
        folder &&
        folder.child(
          withSuffix(file.baseName, stampText(options.stamp), options.stampBeforeExtension),
        );
      if (!target) {
        await file.delete();
      } else if (!options.overwrite && (await target.exists())) {
        return entry.log.detailed(`${target} exists and is kept`);
      } else {
        await (options.action === 'copy'
          ? copyFile(file, target, entry.signal)
          : moveFile(file, target));
      }
      if (!target || options.forgetSources) {
        forgotten.add(file);
      }
      if (target && options.addTargets) {
        entry.addResultFile(target);
      }
      attempts.successes++;
    });
    result.lines.written = attempts.successes;
    return attempts.succeeded;
  },
});
