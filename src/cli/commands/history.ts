import { messageOf, UnsupportedError } from '../../core/errors';
import { resolveFile } from '../../core/files/resolve';
import { logTablesOf } from '../../log-tables/log-table';
import { OpenTable } from '../../log-tables/open-table';
import { askerOf, reading } from '../connections';
import { EXIT, ExitError } from '../exit-codes';
import { overview } from '../history/overview';
import { latestRecords, printRecords } from '../history/records';
import type { CommandContext } from '../tool';

async function namesOneDefinition({ line }: CommandContext): Promise<boolean> {
  const files = [line.value('file'), ...line.positionals].filter(Boolean);
  if (line.value('trans') || line.value('job')) {
    return true;
  }
  return files.length === 1 && (await resolveFile(files[0]).stat())?.type !== 'folder';
}

export default async function history(context: CommandContext): Promise<number> {
  const { line } = context;
  if (!(await namesOneDefinition(context))) {
    return overview(context);
  }
  const asker = await askerOf(context);
  const { kind, origin } = asker.run.definition;
  const refuse = (error: unknown, place: string): void => {
    if (place !== `${kind} log table`) {
      return;
    }
    const code = error instanceof UnsupportedError ? EXIT.unsupported : EXIT.notLoaded;
    throw new ExitError(`${origin.label}, ${place}: ${messageOf(error)}`, code, { cause: error });
  };
  const table = (await logTablesOf(asker.run, { warn: refuse, fail: refuse })).find(
    ({ isMain }) => isMain,
  );
  if (!table) {
    throw new ExitError(
      `${origin.label} has no ${kind} log table, so no history is kept`,
      EXIT.notLoaded,
    );
  }
  return reading(context, asker, table.saved.connection, async (database) => {
    printRecords(line, await latestRecords(line, await OpenTable.of(table, database)));
  });
}
