import { defineGuard } from '../../core/guards';
import type { Queryable } from '../dialect';

/** The server's codes for a row that it has skipped, or a value that it has changed to fit. */
const LOSSES = [1048, 1263, 1264, 1265, 1292, 1300, 1366, 1406, 1452, 1526, 3819, 4025];
const DUPLICATE_KEY = 1062;

const lossyLoad = defineGuard<{ warning: string }>({
  kind: 'ignored-failures',
  fails: 'run',
  sentence: ({ warning }) =>
    `the server would skip a row or change a value, and only warn of it: ${warning}; ` +
    'mend the data, or have duplicates replaced',
});

/** Call it straight after a LOAD DATA that turns errors into warnings. */
export async function checkLoadWarnings(
  database: Queryable,
  { skipsDuplicates = false } = {},
): Promise<void> {
  const { rows } = await database.run('SHOW WARNINGS');
  const codes = skipsDuplicates ? LOSSES : [...LOSSES, DUPLICATE_KEY];
  const loss = rows.find(([level, code]) => level !== 'Note' && codes.includes(Number(code)));
  if (loss) {
    lossyLoad.trip({ warning: String(loss[2]) });
  }
}
