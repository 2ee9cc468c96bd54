import { stampOptions, stampText, uniqueStamp, withSuffix } from '../../core/files/stamp';
import type { VirtualFile } from '../../core/files/virtual-file';
import {
  choice,
  defineEntry,
  type Entry,
  expanded,
  flag,
  KettleError,
  path,
  secret,
  type Values,
} from '../../core/job';
import { Attempts, successOptions } from '../../core/job/attempts';
import { directoriesFrom } from '../../core/model/repository';
import { exportObjects } from '../../core/model/repository-export';

const options = {
  repository: expanded('repositoryname'),
  user: expanded('username'),
  password: secret('password'),
  what: choice('export_type', [
    'export_all',
    'export_jobs',
    'export_trans',
    'export_by_folder',
    'export_one_folder',
  ]),
  directory: expanded('directoryPath'),
  target: path('targetfilename', 'write', {
    about: 'with `export_by_folder`, the folder for the files',
  }),
  stamp: stampOptions('add_date', 'add_time'),
  ifExists: choice('iffileexists', [
    'if_file_exists_overwrite',
    'if_file_exists_skip',
    'if_file_exists_fail',
    'if_file_exists_uniquename',
  ]),
  createFolder: flag('createfolder'),
  mirrorsFolders: flag('newfolder', {
    about: 'with `export_by_folder`, each file goes into a folder of its own',
  }),
  addToResult: flag('add_result_filesname'),
  success: successOptions('nr_errors_less_than'),
};

/** Undefined if the file is there and is to stay. */
async function fileFor(
  entry: Entry,
  name: string,
  given: Values<typeof options>,
): Promise<VirtualFile | undefined> {
  const stamped = withSuffix(name, stampText(given.stamp));
  const file = entry.file(stamped);
  if (given.ifExists === 'if_file_exists_overwrite' || !(await file.exists())) {
    return file;
  }
  if (given.ifExists === 'if_file_exists_fail') {
    throw new KettleError(`${file} already exists`);
  }
  return given.ifExists === 'if_file_exists_skip'
    ? undefined
    : entry.file(withSuffix(stamped, uniqueStamp()));
}

const KINDS: Readonly<Partial<Record<string, readonly ('job' | 'transformation')[]>>> = {
  export_jobs: ['job'],
  export_trans: ['transformation'],
};

export default defineEntry({
  title: 'Export repository to XML file',
  summary:
    "Writes a repository's transformations and jobs to one XML file, " +
    'or to one for each top directory.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options,
  async run({ options, entry }) {
    const { what, target } = options;
    if (!target) {
      throw new KettleError('no target is named');
    }
    const folder = what === 'export_by_folder' ? entry.file(target) : entry.file(target).parent();
    if (!options.createFolder && !(await folder.exists())) {
      throw new KettleError(`the folder ${folder} does not exist`);
    }
    const repository = await entry.run.session.openRepository?.(
      options.repository,
      options,
      entry.log,
    );
    if (!repository) {
      throw new KettleError('this run cannot open a repository');
    }
    entry.onClose(() => repository.close());
    const kinds = KINDS[what];
    const write = async (name: string, top: string): Promise<void> => {
      if (!(await repository.list('directory', top))) {
        throw new KettleError(`the repository ${repository.name} has no directory ${top}`);
      }
      const file = await fileFor(entry, name, options);
      if (!file) {
        return;
      }
      await file.parent().createFolder();
      await exportObjects(repository, file, {
        directories: await directoriesFrom(repository, top),
        kinds,
      });
      if (options.addToResult) {
        entry.addResultFile(file);
      }
    };
    if (what !== 'export_by_folder') {
      await write(target, (what === 'export_one_folder' && options.directory) || '/');
      return true;
    }
    const attempts = new Attempts(entry, options.success);
    await attempts.each((await repository.list('directory', '/')) ?? [], (directory) => {
      const name = directory.replace(/[/\\]|^\.(?=\.?$)/g, '_');
      return write(
        `${target}/${options.mirrorsFolders ? `${name}/` : ''}${name}.xml`,
        `/${directory}`,
      );
    });
    return attempts.succeeded;
  },
});
