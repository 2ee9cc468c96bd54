import { writeOut } from '../../core/log/console';
import { directoriesFrom } from '../../core/model/repository';
import { exportObjects } from '../../core/model/repository-export';
import { EXIT, ExitError } from '../exit-codes';
import { fileToWrite } from '../report-file';
import { directoryOf } from '../repository';
import type { CommandContext } from '../tool';

export default async function exportRepository({ line, session }: CommandContext): Promise<number> {
  const { repository, directory } = await directoryOf(line, session.loader.repository);
  const name = line.value('exprep');
  writeOut(`Exporting all objects in the repository to file [${name}]\n`);
  try {
    const directories = await directoriesFrom(repository, directory);
    await exportObjects(repository, await fileToWrite(name), { directories });
  } catch (error) {
    throw ExitError.from(error, EXIT.failed);
  }
  writeOut(`Finished exporting all objects in the repository to file [${name}]\n`);
  return EXIT.success;
}
