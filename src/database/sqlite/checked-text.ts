/**
 * The driver ends the whole process when it meets a text that is not UTF-8. So a query is wrapped
 * in one that gives every text beyond ASCII in hex, behind a mark, and such texts are decoded here.
 */
import { isUtf8 } from 'node:buffer';
import type Sqlite from 'libsql';
import { type Lexis, splitScript, verbOf } from '../sql/script';

const MARK = 0xff;
/** The check doubles the cost of reading a value, so columns of these types go without. */
const NO_TEXT = /INT|REAL|FLOA|DOUB|DEC|NUM|BOOL|DATE|TIME/i;

/** Undefined if the statement needs no wrapping, or cannot be a subquery. */
export function checkedQuery(
  database: Sqlite.Database,
  sql: string,
  columns: readonly { readonly type: string | null }[],
  lexis: Lexis,
): Sqlite.Statement<unknown[]> | undefined {
  const mayBeText = columns.map(({ type }) => !NO_TEXT.test(type ?? ''));
  if (!mayBeText.includes(true) || !/^(SELECT|WITH|VALUES)$/.test(verbOf(sql, lexis))) {
    return undefined;
  }
  if (String(database.prepare('PRAGMA encoding').raw(true).get([])) !== 'UTF-8') {
    return undefined;
  }
  const names = columns.map((_, at) => `c${at}`);
  const list = names.map((name, at) =>
    mayBeText[at]
      ? `iif(typeof(${name}) = 'text' AND ${name} GLOB '*[^\x01-\x7f]*', ` +
        `char(${MARK}) || hex(${name}), ${name})`
      : name,
  );
  // The offset keeps SQLite from merging the two queries, which would work out an expression
  // several times.
  const inner = `SELECT * FROM (\n${splitScript(sql, lexis)[0]}\n) LIMIT -1 OFFSET 0`;
  try {
    return database.prepare(
      `WITH "rows to check" (${names.join()}) AS (${inner}) SELECT ${list.join()} ` +
        'FROM "rows to check"',
    );
  } catch {
    return undefined;
  }
}

/**
 * Decodes the rows of a checked query in place. `onInvalid` hears the number of a column whose text
 * had to be mended.
 */
export function decodeTexts(
  rows: unknown[][],
  columns: readonly { readonly type: string | null }[],
  onInvalid: (at: number) => void,
): void {
  columns.forEach(({ type }, at) => {
    if (NO_TEXT.test(type ?? '')) {
      return;
    }
    for (const row of rows) {
      const cell = row[at];
      if (typeof cell !== 'string' || cell.charCodeAt(0) !== MARK) {
        continue;
      }
      const bytes = Buffer.from(cell.slice(1), 'hex');
      if (!isUtf8(bytes)) {
        onInvalid(at);
      }
      row[at] = bytes.toString();
    }
  });
}
