import { resolveFile } from '../../core/files/resolve';
import { writeOut } from '../../core/log/console';
import { directoriesFrom } from '../../core/model/repository';
import { exportObjects } from '../../core/model/repository-export';
import { Variables } from '../../core/variables/variables';
import { exportToFolder } from '../../repository/export-folder';
import { EXIT, ExitError } from '../exit-codes';
import { fileToWrite } from '../report-file';
import { directoryOf } from '../repository';
import type { CommandContext } from '../tool';

export default async function exportRepository({ line, session }: CommandContext): Promise<number> {
  const { repository, directory } = await directoryOf(line, session.loader.repository);
  const name = line.value('exprep');
  const isFolder = /[/\\]$/.test(name);
  const target = `${isFolder ? 'folder' : 'file'} [${name}]`;
  writeOut(`Exporting all objects in the repository to ${target}\n`);
  try {
    const directories = await directoriesFrom(repository, directory);
    if (isFolder) {
      const folder = resolveFile(new Variables().expand(name));
      await exportToFolder(repository, folder, { directories, overwrite: line.isOn('overwrite') });
    } else {
      await exportObjects(repository, await fileToWrite(name), { directories });
    }
  } catch (error) {
    throw ExitError.from(error, EXIT.failed);
  }
  writeOut(`Finished exporting all objects in the repository to ${target}\n`);
  return EXIT.success;
}
