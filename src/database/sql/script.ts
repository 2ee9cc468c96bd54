/** Tells SQL from the quotes and comments in it. */

/** What a database has beyond standard quotes and comments. */
export interface Lexis {
  /** `\'` within a text, `#` comments, and names in backticks. */
  readonly mysql?: boolean;
  /** But a backslash escapes nothing, as in MySQL's mode NO_BACKSLASH_ESCAPES. */
  readonly plainBackslashes?: boolean;
  /** `$tag$…$tag$`, `E'\''`, `??` for a question mark, nested comments, and `;` in parentheses. */
  readonly postgres?: boolean;
  /** `[a name]`. */
  readonly brackets?: boolean;
  /** `q'[…]'`. */
  readonly oracle?: boolean;
  /** Matches the start of a statement that has semicolons of its own and goes on to its `END`. */
  readonly block?: RegExp;
}

const patterns = new WeakMap<Lexis, Record<string, RegExp | undefined>>();

const COMMENT_DEPTH = 8;

function nestedComment(depth: number): string {
  const inner = depth > 1 ? `|${nestedComment(depth - 1)}` : '';
  return String.raw`/\*(?:[^*/]|\*(?!/)|/(?!\*)${inner})*\*/`;
}

/** Matches a comment (group 1), a quoted text, or one of the signs. */
function tokensOf(lexis: Lexis, signs = '?'): RegExp {
  const known = patterns.get(lexis)?.[signs];
  if (known) {
    return known;
  }
  const { mysql, postgres, brackets, oracle } = lexis;
  const escaped = (quote: string): string =>
    String.raw`${quote}[^${quote}\\]*(?:(?:\\[^]|${quote}${quote})[^${quote}\\]*)*${quote}`;
  const nested = postgres ? `${nestedComment(COMMENT_DEPTH)}|` : '';
  const parts = [
    String.raw`(--[^\r\n]*|${nested}/\*[^]*?\*/${mysql ? String.raw`|#[^\r\n]*` : ''})`,
    mysql && !lexis.plainBackslashes && `${escaped("'")}|${escaped('"')}`,
    postgres && String.raw`(?<![\w$])(?:[eE]${escaped("'")}|(\$(?:[A-Za-z_]\w*)?\$)[^]*?\2)|\?\?`,
    brackets && String.raw`\[[^\]]*\]`,
    oracle && String.raw`(?<!\w)[nN]?[qQ]'(?:\[[^]*?\]|\{[^]*?\}|\([^]*?\)|<[^]*?>|(\S)[^]*?\2)'`,
    `'[^']*'|"[^"]*"|[${signs}]`,
    (mysql || brackets) && '`[^`]*`',
  ];
  const pattern = new RegExp(parts.filter(Boolean).join('|'), 'g');
  patterns.set(lexis, { ...patterns.get(lexis), [signs]: pattern });
  return pattern;
}

/** Where some signs stand outside quotes and comments. */
export function* signsIn(
  sql: string,
  lexis: Lexis,
  signs: string,
): Iterable<{ sign: string; at: number }> {
  for (const { 0: sign, index: at } of sql.matchAll(tokensOf(lexis, signs))) {
    if (sign.length === 1 && signs.includes(sign)) {
      yield { sign, at };
    }
  }
}

/** Hints and MySQL's conditional comments stay, since they count. */
export function withoutComments(sql: string, lexis: Lexis): string {
  return sql.replace(tokensOf(lexis), (token, comment?: string) =>
    comment && !/^\/\*[+!]/.test(token) ? ' ' : token,
  );
}

/** The first word, in capitals. */
export function verbOf(sql: string, lexis: Lexis): string {
  return (
    (/^\s*(\w+)/.exec(sql) ??
      /^[\s(]*(\w*)/.exec(withoutComments(sql, lexis)))?.[1].toUpperCase() ?? ''
  );
}

/**
 * The statements of a script, without their semicolons. Those that are only a comment are left out.
 */
export function splitScript(script: string, lexis: Lexis): string[] {
  const statements: string[] = [];
  let start = 0;
  const cut = (end: number): void => {
    const statement = script.slice(start, end).trim();
    const bare = withoutComments(statement, lexis).trim();
    if (end < script.length && lexis.block?.test(bare) && !/;\s*END$/i.test(bare)) {
      return;
    }
    if (bare) {
      statements.push(statement);
    }
    start = end + 1;
  };
  let depth = 0;
  const signs = lexis.postgres && script.includes(';') ? '();' : ';';
  for (const { sign, at } of signsIn(script, lexis, signs)) {
    depth += Number(sign === '(') - Number(sign === ')');
    if (sign === ';' && depth <= 0) {
      cut(at);
    }
  }
  cut(script.length);
  return statements;
}

/** The texts before, between and after the `?` marks. */
export function splitAtParameters(sql: string, lexis: Lexis): string[] {
  const parts = [''];
  let start = 0;
  for (const { 0: token, index } of sql.matchAll(tokensOf(lexis))) {
    if (token[0] !== '?') {
      continue;
    }
    parts[parts.length - 1] += sql.slice(start, index + token.length - 1);
    if (token === '?') {
      parts.push('');
    }
    start = index + token.length;
  }
  parts[parts.length - 1] += sql.slice(start);
  return parts;
}

/**
 * For each `?`, even between quotes, how the quote or comment around it begins, such as `'`, `E'`
 * or `--`; an empty text for one that stands bare.
 */
export function surroundingsOfMarks(sql: string, lexis: Lexis): string[] {
  return [...sql.matchAll(tokensOf(lexis))].flatMap(([token]) => {
    const [dollars] = /^\$\w*\$/.exec(token) ?? [];
    // Dollar quotes mostly hold code, with quotes of its own.
    if (dollars) {
      return surroundingsOfMarks(token.slice(dollars.length, -dollars.length), lexis);
    }
    const [opening = ''] = /^(\w*'|--|\/\*|[#"`[])/.exec(token) ?? [];
    return token.match(/\?/g)?.map(() => opening.toUpperCase()) ?? [];
  });
}

/** Puts the parts together again, with what `parameter` gives for each mark. */
export function joinParameters(
  parts: readonly string[],
  parameter: (index: number) => string,
): string {
  let sql = parts[0];
  for (let at = 1; at < parts.length; at++) {
    sql += parameter(at - 1) + parts[at];
  }
  return sql;
}
