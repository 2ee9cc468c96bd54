import { undefinedNamesIn, undefinedVariable } from '../../core/variables/references';
import type { Variables } from '../../core/variables/variables';
import { type Lexis, withoutComments } from './script';

/** Not the inside of an array such as `$${1,2}$$`. */
const NAME = /^[\p{L}_][\p{L}\w .-]*$/u;
/** In a pattern or a format, `%%word%%` may be meant as it stands. */
const USES_PERCENT_SIGNS = /like\b|format\s*\(|\braise\b/i;

/** The SQL with its variables replaced. One that is undefined may stay only in a comment. */
export function expandSql(sql: string, variables: Variables, lexis: Lexis): string {
  const expanded = variables.expand(sql);
  if (undefinedNamesIn(expanded, variables).length === 0) {
    return expanded;
  }
  const code = withoutComments(expanded, lexis);
  const meant = USES_PERCENT_SIGNS.test(code) ? code.replaceAll('%%', '%') : code;
  const variable = undefinedNamesIn(meant, variables).find((name) => NAME.test(name));
  if (variable) {
    const text = code.split('\n').find((line) => line.includes(variable)) ?? code;
    undefinedVariable.trip({ variable, text: text.trim() });
  }
  return expanded;
}
