/** Tells SQL from the quotes and comments in it. */

/** What a database has beyond standard quotes and comments. */
export interface Lexis {
  /** `\'` within a text, `#` comments, and names in backticks. */
  readonly mysql?: boolean;
  /** But a backslash escapes nothing, as in MySQL's mode NO_BACKSLASH_ESCAPES. */
  readonly plainBackslashes?: boolean;
  /** `$tag$…$tag$`, `E'\''`, and `??` for a question mark. */
  readonly postgres?: boolean;
  /** `[a name]`. */
  readonly brackets?: boolean;
  /** `q'[…]'`. */
  readonly oracle?: boolean;
  /** Matches the start of a statement that has semicolons of its own and goes on to its `END`. */
  readonly block?: RegExp;
}

const patterns = new WeakMap<Lexis, RegExp>();

/** Matches a comment (group 1), a quoted text, a `;` or a `?`. */
function tokensOf(lexis: Lexis): RegExp {
  const known = patterns.get(lexis);
  if (known) {
    return known;
  }
  const { mysql, postgres, brackets, oracle } = lexis;
  const escaped = (quote: string): string =>
    String.raw`${quote}[^${quote}\\]*(?:(?:\\[^]|${quote}${quote})[^${quote}\\]*)*${quote}`;
  const parts = [
    String.raw`(--[^\r\n]*|/\*[^]*?\*/${mysql ? String.raw`|#[^\r\n]*` : ''})`,
    mysql && !lexis.plainBackslashes && `${escaped("'")}|${escaped('"')}`,
    postgres && String.raw`(?<![\w$])(?:[eE]${escaped("'")}|(\$(?:[A-Za-z_]\w*)?\$)[^]*?\2)|\?\?`,
    brackets && String.raw`\[[^\]]*\]`,
    oracle && String.raw`(?<!\w)[nN]?[qQ]'(?:\[[^]*?\]|\{[^]*?\}|\([^]*?\)|<[^]*?>|(\S)[^]*?\2)'`,
    `'[^']*'|"[^"]*"|[;?]`,
    (mysql || brackets) && '`[^`]*`',
  ];
  const pattern = new RegExp(parts.filter(Boolean).join('|'), 'g');
  patterns.set(lexis, pattern);
  return pattern;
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
  for (const token of script.matchAll(tokensOf(lexis))) {
    if (token[0] === ';') {
      cut(token.index);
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
