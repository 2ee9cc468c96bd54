import { writeOut } from '../../core/log/console';
import { readRepositories } from '../../repository/registry';
import { EXIT, ExitError } from '../exit-codes';
import type { CommandContext } from '../tool';

/** The two tools differ in their lines and exit codes, as Kettle's do. */
export default async function listRepositories({ tool }: CommandContext): Promise<number> {
  const { repositories } = await readRepositories().catch((error: unknown) => {
    throw ExitError.from(error, tool.unreadableCode);
  });
  const isKitchen = tool.name === 'kitchen';
  if (isKitchen) {
    writeOut('List of repositories:\n');
  }
  for (const [at, { name, description, type }] of repositories.entries()) {
    writeOut(`#${at + 1} : ${name} [${description}]${isKitchen ? `  id=${type}` : ''}\n`);
  }
  return isKitchen ? EXIT.notLoaded : EXIT.success;
}
