/** JDBC's escapes, such as `{d '2021-03-04'}` and `{fn ucase(name)}`, as each database's own SQL. */
import { UnsupportedError } from '../../core/errors';
import type { Dialect } from '../dialect';
import { ESCAPE_FORMS, type EscapeForms } from './escape-forms';
import { type Lexis, signsIn, splitAtParameters } from './script';

const CALL = /^\s*\{\s*call\s+([^\s(}]+)\s*(?:\((.*)\))?\s*\}[\s;]*$/is;

function argumentsOf(list: string, lexis: Lexis): string[] {
  const found: string[] = [];
  let start = 0;
  let depth = 0;
  for (const { sign, at } of signsIn(list, lexis, '(),')) {
    depth += Number(sign === '(') - Number(sign === ')');
    if (sign === ',' && depth === 0) {
      found.push(list.slice(start, at));
      start = at + 1;
    }
  }
  return list.trim() ? [...found, list.slice(start)] : [];
}

function functionCall(call: string, forms: EscapeForms, lexis: Lexis): string {
  const [, name = '', list = ''] = /^(\w+)\s*(?:\((.*)\))?\s*$/s.exec(call) ?? [];
  const given = argumentsOf(list, lexis);
  const words = given.map((text) => text.trim().toLowerCase());
  // One argument of these is a keyword, which chooses the form.
  const keyword = { convert: words[1], timestampadd: words[0], timestampdiff: words[0] }[
    name.toLowerCase()
  ];
  const variant = keyword?.replace(/^sql_(tsi_)?/, '') ?? given.length;
  const form = forms.functions[`${name.toLowerCase()}/${variant}`];
  if (!form) {
    return call;
  }
  const hasMark = (at: number): boolean => splitAtParameters(given[at] ?? '', lexis).length > 1;
  const placed = [...form.matchAll(/\$(\d)/g)].map(([, number]) => Number(number) - 1);
  if (placed.filter(hasMark).join() !== [...given.keys()].filter(hasMark).join()) {
    throw new UnsupportedError(
      `{fn ${name}} would change the order of its parameters; use the database's own function`,
    );
  }
  return form.replace(/\$(\d)/g, (_, number: string) => given[Number(number) - 1] ?? '');
}

/** Undefined for what is no escape, or is the server's to read. */
function translated(inside: string, forms: EscapeForms, lexis: Lexis): string | undefined {
  const [, word = '', rest = ''] = /^\s*(d|ts?|fn|oj|escape|limit)\b\s*(.*)$/is.exec(inside) ?? [];
  const kind = word.toLowerCase();
  if (kind === 'fn') {
    return functionCall(rest, forms, lexis);
  }
  return forms.clauses[kind]?.replace('$1', () => rest);
}

/** A JDBC or ODBC driver reads the escapes itself. */
export function withoutEscapes(sql: string, dialect: Dialect): string {
  if (!sql.includes('{')) {
    return sql;
  }
  const [, procedure, list = ''] = CALL.exec(sql) ?? [];
  const statement = procedure ? dialect.call(procedure, list) : sql;
  const forms = ESCAPE_FORMS[dialect.family];
  if (!forms) {
    return statement;
  }
  // The text so far, outside all braces and within each that is open.
  const levels = [''];
  let start = 0;
  for (const { sign, at } of signsIn(statement, dialect.lexis, '{}')) {
    levels[levels.length - 1] += statement.slice(start, at);
    start = at + 1;
    if (sign === '{') {
      levels.push('');
    } else if (levels.length === 1) {
      levels[0] += sign;
    } else {
      const inside = levels.pop() ?? '';
      const own = translated(inside, forms, dialect.lexis);
      const gap = /\w$/.test(levels[levels.length - 1]) ? ' ' : '';
      const after = /\w/.test(statement.charAt(start)) ? ' ' : '';
      levels[levels.length - 1] += own === undefined ? `{${inside}}` : gap + own + after;
    }
  }
  return levels.join('{') + statement.slice(start);
}
