import { count } from '../../core/errors';
import { defineGuard } from '../../core/guards';
import type { Queryable } from '../dialect';

/** The server's codes for a row that it has skipped, or a value that it has changed to fit. */
const LOSSES = [1048, 1263, 1264, 1265, 1292, 1300, 1366, 1406, 1452, 1526, 3819, 4025];
const DUPLICATE_KEY = 1062;
/** The most that a server can list. */
const MOST_WARNINGS = 65_535;

const lossyLoad = defineGuard<{ warning: string }>({
  kind: 'ignored-failures',
  fails: 'run',
  sentence: ({ warning }) =>
    `the server would skip a row or change a value, and only warn of it: ${warning}; ` +
    'mend the data, or have duplicates replaced',
});

const uncheckedLoad = defineGuard<{ listed: number; all: number }>({
  kind: 'ignored-failures',
  fails: 'run',
  sentence: ({ listed, all }) =>
    `the server lists only ${count(listed)} of the load's ${count(all)} warnings, ` +
    'so a value that it has changed would go unseen; load the file in parts',
});

/** By default a server lists only the first 64 or 1,024 warnings, and notes count among them. */
export async function listAllWarnings(database: Queryable): Promise<void> {
  await database.run('SET sql_notes = 0');
  // MySQL 8 wants a privilege for this. Without it, the check tells of a list that is too short.
  await database.run(`SET max_error_count = ${MOST_WARNINGS}`).catch(() => undefined);
}

/** Call it straight after a LOAD DATA that turns errors into warnings, and `listAllWarnings` before. */
export async function checkLoadWarnings(
  database: Queryable,
  { skipsDuplicates = false } = {},
): Promise<void> {
  const { rows } = await database.run('SHOW WARNINGS');
  const codes = skipsDuplicates ? LOSSES : [...LOSSES, DUPLICATE_KEY];
  const loss = rows.find(([level, code]) => level !== 'Note' && codes.includes(Number(code)));
  if (loss) {
    lossyLoad.trip({ warning: String(loss[2]) });
  } else if (rows.length > 0) {
    const all = Number(await database.value('SHOW COUNT(*) WARNINGS'));
    if (all > rows.length) {
      uncheckedLoad.trip({ listed: rows.length, all });
    }
  }
}
