import type { Database } from '../../database';
import { statementsFor } from '../../database/sql/ddl';
import type { TableUse } from '../../core/model/table-use';
import { KettleError, messageOf } from '../../core/errors';
import { writeOut } from '../../core/log/console';
import { Describer } from '../../inspect/describer';
import { isTarget, usesOf } from '../../inspect/table-uses';
import { printable, toJson } from '../display';
import { EXIT } from '../exit-codes';
import { surveysOf } from '../sources';
import type { CommandContext } from '../tool';

/** All that is needed of one table, so that it is created once. */
interface Need {
  readonly database: Database;
  readonly use: TableUse;
  readonly usedIn: string[];
}

interface Answer {
  readonly connection: string | null;
  readonly table: string | null;
  readonly usedIn: readonly string[];
  readonly statements: readonly string[];
  readonly problem: string | null;
}

function merged(first: TableUse, { columns = [], indexes = [] }: TableUse): TableUse {
  const added = indexes.filter(({ name }) => !first.indexes?.some((known) => known.name === name));
  return {
    ...first,
    columns: [...(first.columns ?? []), ...columns],
    indexes: [...(first.indexes ?? []), ...added],
  };
}

function answerFor(
  use: TableUse | undefined,
  usedIn: readonly string[],
  outcome: string[] | Error,
): Answer {
  return {
    connection: use?.connection ?? null,
    table: use?.table ? [use.schema, use.table].filter(Boolean).join('.') : null,
    usedIn,
    ...(Array.isArray(outcome)
      ? { statements: outcome, problem: null }
      : { statements: [], problem: messageOf(outcome) }),
  };
}

async function answersOf(context: CommandContext, describer: Describer): Promise<Answer[]> {
  const needs = new Map<string, Need>();
  const answers: Answer[] = [];
  for await (const surveyed of surveysOf({
    ...context,
    session: describer.session(context.session),
  })) {
    const { run, definition } = surveyed;
    for (const { place, use, doubt } of await usesOf(surveyed, context.log)) {
      if (use && !isTarget(use)) {
        continue;
      }
      const where = `${definition.origin.label}, ${place}`;
      try {
        if (!use || doubt) {
          throw new KettleError(doubt ?? '');
        }
        if (!use.table || `${use.schema}${use.table}`.includes('${')) {
          throw new KettleError('the name of the table is known only at run time');
        }
        const database = await describer.database(
          { run, variables: run.variables },
          use.connection,
        );
        const { name, place: address } = database.connection;
        const table = database.connection.table(use.schema ?? '', use.table).toLowerCase();
        const key = `${address || name} ${table}`;
        const known = needs.get(key);
        needs.set(key, {
          database,
          use: known ? merged(known.use, use) : use,
          usedIn: [...(known?.usedIn ?? []), where],
        });
      } catch (error) {
        answers.push(answerFor(use, [where], error as Error));
      }
    }
  }
  for (const { database, use, usedIn } of needs.values()) {
    answers.push(
      answerFor(use, usedIn, await statementsFor(database, use).catch((error: Error) => error)),
    );
  }
  return answers;
}

/** What is printed can be given to the database's own client as it is. */
export default async function sql(context: CommandContext): Promise<number> {
  const { line, log } = context;
  const describer = new Describer(log);
  const answers = await answersOf(context, describer).finally(() => describer.close());
  const isComplete = answers.every(({ problem }) => !problem);
  for (const answer of answers) {
    const { connection, usedIn, statements, problem } = answer;
    if (line.isOn('json')) {
      writeOut(toJson(answer));
    } else if (problem) {
      log.error(`${usedIn.join('; ')}: no SQL can be given: ${problem}`);
    } else if (statements.length > 0) {
      const more = usedIn.length > 1 ? ` and ${usedIn.length - 1} more` : '';
      const heading = printable(`connection "${connection}": ${usedIn[0]}${more}`);
      writeOut(`-- ${heading}\n${statements.join(';\n')};\n\n`);
    }
  }
  if (
    isComplete &&
    !line.isOn('json') &&
    answers.every(({ statements }) => statements.length === 0)
  ) {
    writeOut('-- No table needs a change.\n');
  }
  return isComplete ? EXIT.success : EXIT.failed;
}
