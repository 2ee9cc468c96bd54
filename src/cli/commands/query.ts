import { splitScript, verbOf } from '../../database/sql/script';
import { count } from '../../core/errors';
import { Layout } from '../../core/values/layout';
import { askerOf, chosenConnection, reading } from '../connections';
import { EXIT, ExitError } from '../exit-codes';
import { type RowPrinter, rowPrinter } from '../print-rows';
import type { CommandContext } from '../tool';

/**
 * Others are not sent at all, since some databases commit a change of structure whatever the
 * transaction says.
 */
const QUERIES = [
  'SELECT',
  'WITH',
  'VALUES',
  'TABLE',
  'SHOW',
  'EXPLAIN',
  'DESCRIBE',
  'DESC',
  'PRAGMA',
];

/** One with a value changes a setting, some of them for good, unless it describes the schema. */
const READING_PRAGMA = /^[^=(]*$|^\s*pragma\s+(\w+\.)?\w+_(x?info|list|check)\s*[=(]/i;

export default async function query(context: CommandContext): Promise<number> {
  const { line, log } = context;
  const asker = await askerOf(context);
  const most = line.parsed('rows') ?? 100;
  return reading(context, asker, await chosenConnection(context, asker), async (database) => {
    const { lexis } = database.dialect;
    const statements = splitScript(asker.variables.expand(line.value('query')), lexis);
    if (statements.length !== 1) {
      throw new ExitError(`-query needs one statement, not ${statements.length}`, EXIT.failed);
    }
    const verb = verbOf(statements[0], lexis);
    const isSetting = verb === 'PRAGMA' && !READING_PRAGMA.test(statements[0]);
    if (!QUERIES.includes(verb) || isSetting) {
      throw new ExitError(
        `-query changes nothing, so it runs only queries, and not ${isSetting ? 'this PRAGMA' : verb}`,
        EXIT.failed,
      );
    }
    let printer: RowPrinter | undefined;
    let seen = 0;
    for await (const { layout, rows } of database.prepare(statements[0]).stream([], most + 1)) {
      printer ??= rowPrinter(line, layout);
      printer.print(rows.slice(0, Math.max(0, most - seen)));
      seen += rows.length;
    }
    (printer ?? rowPrinter(line, Layout.EMPTY)).end();
    if (seen > most && !line.has('rows')) {
      log.warn(`there are more than ${count(most)} rows; -rows=N shows more`);
    }
  });
}
