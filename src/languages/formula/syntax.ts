/** The grammar of Kettle's dialect of OpenFormula. */
import { KettleError, quote } from '../../core/errors';
import { limit, limitExceeded } from '../../core/limits';
import { sameName } from '../../core/names';
import { Decimal } from '../../core/values/decimal';

export type Syntax =
  | { readonly kind: 'constant'; readonly value: Decimal | string | null }
  | { readonly kind: 'field'; readonly name: string }
  | { readonly kind: 'sign'; readonly sign: '-' | '%'; readonly operands: readonly Syntax[] }
  | {
      readonly kind: 'chain';
      readonly signs: readonly string[];
      readonly operands: readonly Syntax[];
    }
  | { readonly kind: 'call'; readonly name: string; readonly operands: readonly Syntax[] }
  | { readonly kind: 'array'; readonly operands: readonly Syntax[] };

/**
 * From the loosest to the tightest. All group to the left, and a minus sign binds tighter still.
 */
const LEVELS = [['=', '<>', '<', '>', '<=', '>='], ['&'], ['+', '-'], ['*', '/'], ['^']];
const BLANK = /(?:[\0- ]|--[^\r\n]*[\r\n])*/y;
const TOKEN_KINDS = [
  /"(?:""|[^"])*"/,
  /\["(?:""|[^"])*"\]|\[[^\]()]*\]/,
  /(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?/,
  /[a-z_$][\w$]*(?:\.[\w$]*)?/,
  /<>|<=|>=|[^]|$/,
];
const TOKEN = new RegExp(TOKEN_KINDS.map(({ source }) => source).join('|'), 'iy');

const unquote = (text: string): string => text.slice(1, -1).replaceAll('""', '"');

class Parser {
  private token = '';
  private start = 0;
  private depth = 0;

  constructor(private readonly text: string) {
    this.advance();
  }

  all(): Syntax {
    const tree = this.chain(0);
    if (this.token) {
      throw this.unexpected('an operator');
    }
    return tree;
  }

  private advance(): string {
    const { token } = this;
    BLANK.lastIndex = this.start + token.length;
    BLANK.test(this.text);
    TOKEN.lastIndex = this.start = BLANK.lastIndex;
    this.token = TOKEN.exec(this.text)?.[0] ?? '';
    return token;
  }

  private accept(sign: string): boolean {
    return this.token === sign && this.advance() === sign;
  }

  private expect(sign: string): void {
    if (!this.accept(sign)) {
      throw this.unexpected(`"${sign}"`);
    }
  }

  private unexpected(wanted: string): KettleError {
    const found = this.token ? `${quote(this.token)} at character ${this.start + 1}` : 'its end';
    const hint = this.token === ',' ? '; arguments are separated by ";"' : '';
    return new KettleError(
      `the formula ${quote(this.text)} has ${found} where ${wanted} belongs${hint}`,
    );
  }

  private chain(level: number): Syntax {
    if (level === LEVELS.length) {
      return this.operand();
    }
    const operands: Syntax[] = [this.chain(level + 1)];
    const signs: string[] = [];
    while (LEVELS[level].includes(this.token)) {
      signs.push(this.advance());
      operands.push(this.chain(level + 1));
    }
    return signs.length > 0 ? { kind: 'chain', signs, operands } : operands[0];
  }

  private operand(): Syntax {
    if (++this.depth > limit('PAN_MAX_DEFINITION_DEPTH')) {
      throw limitExceeded('PAN_MAX_DEFINITION_DEPTH', 'the formula is nested too deeply');
    }
    const negative = !this.accept('+') && this.accept('-');
    let tree = this.primary();
    if (this.accept('%')) {
      tree = { kind: 'sign', sign: '%', operands: [tree] };
    }
    this.depth--;
    return negative ? { kind: 'sign', sign: '-', operands: [tree] } : tree;
  }

  private primary(): Syntax {
    const { token } = this;
    const number = Decimal.parse(token);
    if (number || /^"[^]/.test(token)) {
      this.advance();
      return { kind: 'constant', value: number ?? unquote(token) };
    }
    if (/^\[[^]/.test(token)) {
      const name = this.advance().slice(1, -1);
      return { kind: 'field', name: /^"[^]*"$/.test(name) ? unquote(name) : name };
    }
    if (/^[a-z_$]/i.test(token)) {
      this.advance();
      this.expect('(');
      return {
        kind: 'call',
        name: token.toUpperCase(),
        operands: this.accept(')') ? [] : this.arguments(),
      };
    }
    if (this.accept('{')) {
      return this.array();
    }
    if (!this.accept('(')) {
      throw this.unexpected('a value');
    }
    const inner = this.chain(0);
    this.expect(')');
    return inner;
  }

  private arguments(): Syntax[] {
    const operands: Syntax[] = [];
    do {
      operands.push(
        this.token === ';' || this.token === ')'
          ? { kind: 'constant', value: null }
          : this.chain(0),
      );
    } while (this.accept(';'));
    this.expect(')');
    return operands;
  }

  /** `{1;2|3;4}` is an array of rows. */
  private array(): Syntax {
    const rows: Syntax[] = [];
    if (this.accept('}')) {
      return { kind: 'array', operands: rows };
    }
    do {
      const operands = [this.chain(0)];
      while (this.accept(';')) {
        operands.push(this.chain(0));
      }
      rows.push({ kind: 'array', operands });
    } while (this.accept('|'));
    this.expect('}');
    return { kind: 'array', operands: rows };
  }
}

export function parseFormula(text: string): Syntax {
  // Kettle's parser reads Java's escapes for characters, also within quotes.
  const unescaped = text.replace(/\\\\|\\u+([\da-fA-F]{4})/g, (all, code?: string) =>
    code ? String.fromCharCode(parseInt(code, 16)) : all,
  );
  return new Parser(unescaped.trim()).all();
}

/** Whether the formula can read a field. */
export function mayRead(tree: Syntax, field: string): boolean {
  if (tree.kind === 'field') {
    return sameName(tree.name, field);
  }
  if (tree.kind === 'call' && tree.name === 'LOOKUP') {
    return true;
  }
  return 'operands' in tree && tree.operands.some((operand) => mayRead(operand, field));
}
