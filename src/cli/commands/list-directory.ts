import { writeOut } from '../../core/log/console';
import { EXIT } from '../exit-codes';
import { directoryOf } from '../repository';
import type { CommandContext } from '../tool';

/** -listtrans, -listjobs and -listdir. */
export default async function listDirectory({
  tool,
  line,
  session,
}: CommandContext): Promise<number> {
  const { repository, directory } = await directoryOf(line, session.loader.repository);
  const what = line.isOn('listtrans') || line.isOn('listjobs') ? tool.kind : 'directory';
  for (const name of (await repository.list(what, directory)) ?? []) {
    writeOut(`${name}\n`);
  }
  return EXIT.success;
}
