/**
 * The driver ends the whole process when it meets a text that is not UTF-8. So a query is wrapped
 * in one that gives every text beyond ASCII in hex, behind a mark, and such texts are decoded here.
 */
import { isUtf8 } from 'node:buffer';
import type Sqlite from 'libsql';
import type { Rows } from '../driver';
import { type Lexis, splitScript, verbOf } from '../sql/script';

const MARK = 0xff;

/** Undefined if the statement needs no wrapping, or cannot be a subquery. */
export function checkedQuery(
  database: Sqlite.Database,
  sql: string,
  width: number,
  lexis: Lexis,
): Sqlite.Statement<unknown[]> | undefined {
  if (width === 0 || !/^(SELECT|WITH|VALUES)$/.test(verbOf(sql, lexis))) {
    return undefined;
  }
  if (String(database.prepare('PRAGMA encoding').raw(true).get([])) !== 'UTF-8') {
    return undefined;
  }
  const names = Array.from({ length: width }, (_, at) => `c${at}`);
  // Any column can hold a text, whatever its type. Numbers sort before all texts.
  const list = names.map(
    (name) =>
      `iif(+${name} >= '' AND typeof(${name}) = 'text' AND ${name} GLOB '*[^\x01-\x7f]*', ` +
      `char(${MARK}) || hex(${name}), ${name})`,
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

/** Decodes the rows of a checked query in place, and gives the texts that had bad bytes. */
export function decodeTexts(rows: unknown[][]): Rows['garbled'] {
  const garbled: { at: number; text: string }[] = [];
  for (const row of rows) {
    for (let at = 0; at < row.length; at++) {
      const cell = row[at];
      if (typeof cell !== 'string' || cell.charCodeAt(0) !== MARK) {
        continue;
      }
      const bytes = Buffer.from(cell.slice(1), 'hex');
      const text = bytes.toString();
      if (!isUtf8(bytes)) {
        garbled.push({ at, text });
      }
      row[at] = text;
    }
  }
  return garbled;
}
