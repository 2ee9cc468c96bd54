/** Names the target of a file, and does what the user has chosen for a target that exists. */
import { stampOptions, stampText, withSuffix } from '../../../core/files/stamp';
import { moveFile, requireFolder } from '../../../core/files/transfer';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { defineMend } from '../../../core/guards';
import { choice, type Entry, flag, KettleError, path, type Values } from '../../../core/job';
import { successOptions } from '../../../core/job/attempts';
import { formatDate } from '../../../core/values/date-format';
import type { Transfer } from './transfer-lines';

export const placingOptions = {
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
  success: successOptions('nr_errors_less_than'),
};
type Settings = Values<typeof placingOptions> &
  Readonly<Record<'addToResult' | 'simulate', boolean>>;

/** Makes the target of the file, as by moving or encrypting it. */
type Deliver = (file: VirtualFile, target: VirtualFile) => Promise<void>;

const addsMovedFile = defineMend({
  kind: 'ignored-settings',
  sentence:
    'a moved, encrypted or decrypted file is added to the result, whatever is chosen for targets that exist',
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

export class Placer {
  private constructor(
    private readonly settings: Settings,
    private readonly entry: Entry,
  ) {}

  static async open(settings: Settings, entry: Entry): Promise<Placer> {
    if (settings.ifExists === 'move_file') {
      await requireFolder(entry.file(settings.asideFolder), settings.createAsideFolder);
    }
    return new Placer(settings, entry);
  }

  targetOf({ target, base }: Transfer): VirtualFile {
    const { flatten, stamp, stampBeforeExtension } = this.settings;
    const folder = (flatten && base) || target.parent();
    return folder.child(withSuffix(target.baseName, stampText(stamp), stampBeforeExtension));
  }

  /** False where Kettle does not count the file as done. */
  async place(
    file: VirtualFile,
    target: VirtualFile,
    verb: string,
    deliver: Deliver,
  ): Promise<boolean> {
    const { ifExists, asideStampBeforeExtension } = this.settings;
    if (!(await target.exists())) {
      return this.put(file, target, deliver);
    }
    switch (ifExists) {
      case 'do_nothing':
        return false;
      case 'overwrite_file':
        return this.put(file, target, deliver);
      case 'unique_name': {
        const unused = await unusedName(target.parent(), (time) =>
          withSuffix(target.baseName, time, asideStampBeforeExtension),
        );
        return this.put(file, unused, deliver);
      }
      case 'delete_file':
        return this.discard(file);
      case 'move_file':
        return this.putAside(file, target.baseName);
      case 'fail':
        throw new KettleError(`cannot ${verb} ${file}: ${target} exists already`);
    }
  }

  async discard(file: VirtualFile): Promise<true> {
    if (!this.settings.simulate) {
      await file.delete();
    }
    return true;
  }

  private async putAside(file: VirtualFile, name: string): Promise<boolean> {
    const { asideFolder, asideStamp, asideStampBeforeExtension, ifAsideExists } = this.settings;
    const folder = this.entry.file(asideFolder);
    const target = folder.child(withSuffix(name, stampText(asideStamp), asideStampBeforeExtension));
    if (!(await target.exists())) {
      return this.put(file, target).then(() => false);
    }
    if (ifAsideExists === 'fail') {
      throw new KettleError(`cannot move ${file}: ${target} exists already`);
    }
    if (ifAsideExists === 'unique_name') {
      return this.put(file, await unusedName(folder, (time) => `${target.baseName}_${time}`));
    }
    return ifAsideExists === 'overwrite_file' && this.put(file, target);
  }

  private async put(
    file: VirtualFile,
    target: VirtualFile,
    deliver: Deliver = moveFile,
  ): Promise<true> {
    const { simulate, addToResult, ifExists } = this.settings;
    if (!simulate) {
      await deliver(file, target);
    }
    this.entry.log.detailed(
      deliver === moveFile ? `Moved ${file} to ${target}` : `Made ${target} of ${file}`,
    );
    const kettleAdds = ifExists !== 'fail' && ifExists !== 'do_nothing';
    if (addToResult && (kettleAdds || addsMovedFile.applies())) {
      this.entry.addResultFile(target);
    }
    return true;
  }
}
