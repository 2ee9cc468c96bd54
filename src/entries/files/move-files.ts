import { stampOptions, stampText, withSuffix } from '../../core/files/stamp';
import { moveFile, requireFolder } from '../../core/files/transfer';
import type { VirtualFile } from '../../core/files/virtual-file';
import { defineMend } from '../../core/guards';
import {
  choice,
  defineEntry,
  type Entry,
  flag,
  KettleError,
  path,
  type Values,
} from '../../core/job';
import { Attempts, successOptions } from '../../core/job/attempts';
import {
  type Transfer,
  transferLines,
  transferOptions,
  transfersOf,
} from './shared/transfer-lines';
import { formatDate } from '../../core/values/date-format';

const options = {
  ...transferOptions,
  withFolders: flag('move_empty_folders'),
  flatten: flag('DoNotKeepFolderStructure'),
  stamp: stampOptions('add_date', 'add_time'),
  stampBeforeExtension: flag('AddDateBeforeExtension'),
  ifExists: choice('iffileexists', [
    'do_nothing',
    'overwrite_file',
    'unique_name',
    'delete_file',
    'move_file',
    'fail',
  ]),
  asideFolder: path('destinationFolder', 'write', {
    about: 'where `move_file` puts a source whose target exists',
  }),
  createAsideFolder: flag('create_move_to_folder'),
  asideStamp: stampOptions(
    'add_moved_date',
    'add_moved_time',
    'SpecifyMoveFormat',
    'moved_date_time_format',
  ),
  asideStampBeforeExtension: flag('AddMovedDateBeforeExtension'),
  ifAsideExists: choice('ifmovedfileexists', [
    'do_nothing',
    'overwrite_file',
    'unique_name',
    'fail',
  ]),
  simulate: flag('simulate'),
  success: successOptions('nr_errors_less_than'),
};

const addsMovedFile = defineMend({
  kind: 'ignored-settings',
  sentence: 'a moved file is added to the result, whatever is chosen for targets that exist',
});

/** Names that differ by the time could meet within one millisecond. */
async function unusedName(
  folder: VirtualFile,
  nameWith: (stamp: string) => string,
): Promise<VirtualFile> {
  for (let time = Date.now(); ; time++) {
    const file = folder.child(nameWith(formatDate(time, 'ddMMyyyy_HHmmssSSS')));
    if (!(await file.exists())) {
      return file;
    }
  }
}

class Mover {
  constructor(
    private readonly settings: Values<typeof options>,
    private readonly entry: Entry,
  ) {}

  /** False where Kettle does not count the file as moved. */
  async place({ file, info, target: plain, base }: Transfer): Promise<boolean> {
    const { flatten, stamp, stampBeforeExtension, ifExists, asideStampBeforeExtension } =
      this.settings;
    const folder = (flatten && base) || plain.parent();
    const target = folder.child(withSuffix(plain.baseName, stampText(stamp), stampBeforeExtension));
    if (!(await target.exists())) {
      return info.type === 'folder' && (await file.list()).length > 0
        ? false
        : this.move(file, target);
    }
    if (ifExists === 'do_nothing' || file.identity === target.identity) {
      return ifExists === 'overwrite_file';
    }
    if (info.type === 'folder') {
      return (await file.list()).length === 0 && this.discard(file);
    }
    switch (ifExists) {
      case 'overwrite_file':
        return this.move(file, target);
      case 'unique_name':
        return this.move(
          file,
          await unusedName(folder, (time) =>
            withSuffix(target.baseName, time, asideStampBeforeExtension),
          ),
        );
      case 'delete_file':
        return this.discard(file);
      case 'move_file':
        return this.putAside(file, target.baseName);
      case 'fail':
        throw new KettleError(`cannot move ${file}: ${target} exists already`);
    }
  }

  private async putAside(file: VirtualFile, name: string): Promise<boolean> {
    const { asideFolder, asideStamp, asideStampBeforeExtension, ifAsideExists } = this.settings;
    const folder = this.entry.file(asideFolder);
    const target = folder.child(withSuffix(name, stampText(asideStamp), asideStampBeforeExtension));
    if (!(await target.exists())) {
      return this.move(file, target).then(() => false);
    }
    if (ifAsideExists === 'fail') {
      throw new KettleError(`cannot move ${file}: ${target} exists already`);
    }
    if (ifAsideExists === 'unique_name') {
      return this.move(file, await unusedName(folder, (time) => `${target.baseName}_${time}`));
    }
    return ifAsideExists === 'overwrite_file' && this.move(file, target);
  }

  private async move(file: VirtualFile, target: VirtualFile): Promise<true> {
    const { simulate, addToResult, ifExists } = this.settings;
    if (!simulate) {
      await moveFile(file, target);
    }
    this.entry.log.detailed(`Moved ${file} to ${target}`);
    const kettleAdds = ifExists !== 'fail' && ifExists !== 'do_nothing';
    if (addToResult && (kettleAdds || addsMovedFile.applies())) {
      this.entry.addResultFile(target);
    }
    return true;
  }

  private async discard(file: VirtualFile): Promise<true> {
    if (!this.settings.simulate) {
      await file.delete();
    }
    return true;
  }
}

export default defineEntry({
  title: 'Move files',
  summary: 'Moves files and folders.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options,
  async run({ options, entry, result }) {
    if (options.ifExists === 'move_file') {
      await requireFolder(entry.file(options.asideFolder), options.createAsideFolder);
    }
    const attempts = new Attempts(entry, options.success);
    const mover = new Mover(options, entry);
    await attempts.each(transferLines(options, entry, result), async (line) => {
      const transfers = await transfersOf(line, options, entry, false);
      const ofType = (type: string): Transfer[] =>
        transfers.filter(({ info }) => info.type === type);
      await attempts.each([...ofType('file'), ...ofType('folder').reverse()], async (transfer) => {
        if (await mover.place(transfer)) {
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
