/**
 * Finds the tables that SQL names, by its keywords. It parses no grammar, so views and procedures
 * hide what they use.
 */
import { splitScript, withoutComments } from '../database/sql/script';
import type { TableUse } from '../core/model/table-use';

type Access = TableUse['access'];

const PART = String.raw`(?:(?:\$\{[^}]*\}|[\p{L}\p{N}_$#@])+|"[^"]*"|\x60[^\x60]*\x60|\[[^\]]*\])`;
const TOKEN = new RegExp(String.raw`'[^']*'|${PART}(?:\.+${PART})*|[(),]`, 'gu');
const FILLERS = /^(ONLY|LATERAL|IF|NOT|EXISTS|TABLE|IGNORE)$/;
/** These end the list of tables after FROM. */
const CLAUSES = new Set([
  'WHERE',
  'GROUP',
  'ORDER',
  'HAVING',
  'WINDOW',
  'LIMIT',
  'UNION',
  'EXCEPT',
  'MINUS',
  'INTERSECT',
  'SET',
  'RETURNING',
  'FOR',
  'CONNECT',
]);

/** What is done with the table after a word. */
function accessAfter(word: string, before: string, inQuery: boolean): Access | undefined {
  if (word === 'FROM') {
    if (before === 'DELETE') {
      return 'delete';
    }
    return inQuery && before !== 'DISTINCT' ? 'read' : undefined;
  }
  if (word === 'JOIN' || word === 'USING') {
    return 'read';
  }
  if (word === 'INTO') {
    return before === 'MERGE' ? 'update' : 'write';
  }
  if (word === 'UPDATE') {
    return /^(FOR|DO|KEY|THEN|ON)$/.test(before) ? undefined : 'update';
  }
  if (word === 'TRUNCATE' && before === '') {
    return 'truncate';
  }
  if (word === 'TABLE' && /^(CREATE|ALTER|TEMP|TEMPORARY|UNLOGGED)$/.test(before)) {
    return 'write';
  }
  return word === 'TABLE' && before === 'DROP' ? 'delete' : undefined;
}

function* inStatement(sql: string): Iterable<{ table: string; access: Access }> {
  const tokens = sql.match(TOKEN) ?? [];
  const words = tokens.map((token) => token.toUpperCase());
  const named = new Set(words.filter((_, at) => words[at + 1] === 'AS' && words[at + 2] === '('));
  // One for each open bracket, since the FROM in EXTRACT(… FROM …) names no table.
  const levels = [{ inQuery: true, inList: false }];
  let access: Access | undefined;
  for (const [at, word] of words.entries()) {
    const level = levels[levels.length - 1];
    if (access && FILLERS.test(word)) {
      continue;
    }
    const isName =
      !/^[(),']/.test(word) && !named.has(word) && !(access === 'read' && words[at + 1] === '(');
    if (access && isName) {
      yield { table: tokens[at], access };
    }
    access =
      word === ',' && level.inList ? 'read' : accessAfter(word, words[at - 1] ?? '', level.inQuery);
    if (word === '(') {
      levels.push({ inQuery: false, inList: false });
    } else if (word === ')' && levels.length > 1) {
      levels.pop();
    } else if (word === 'SELECT') {
      Object.assign(level, { inQuery: true, inList: false });
    } else if (word === 'FROM' && access) {
      level.inList = true;
    } else if (CLAUSES.has(word)) {
      level.inList = false;
    }
  }
}

export function tablesIn(script: string): { table: string; access: Access }[] {
  const found = splitScript(script, {}).flatMap((sql) => [
    ...inStatement(withoutComments(sql, {})),
  ]);
  return [
    ...new Map(found.map((one) => [`${one.access} ${one.table.toLowerCase()}`, one])).values(),
  ];
}
