/** An xls file holds a formula as tokens in postfix order. */
import { DataError, quote } from '../../../core/errors';
import { columnIndex } from '../references';
import { FUNCTIONS, GIVES_REFERENCE } from './functions';
import { textBytes, words } from './records';

/** Makes its tokens once it is known whether a value, a reference or an array is wanted. */
type Term = (wanted: string) => Buffer[];

const CLASSES: Readonly<Record<string, number>> = { R: 0x20, V: 0x40, A: 0x60 };
/** From the loosest to the tightest. */
const OPERATORS: readonly Readonly<Record<string, number>>[] = [
  { '<=': 0x0a, '>=': 0x0c, '<>': 0x0e, '<': 0x09, '=': 0x0b, '>': 0x0d },
  { '&': 0x08 },
  { '+': 0x03, '-': 0x04 },
  { '*': 0x05, '/': 0x06 },
  { '^': 0x07 },
];
const TOKEN = {
  plus: 0x12,
  minus: 0x13,
  percent: 0x14,
  brackets: 0x15,
  missing: 0x16,
  text: 0x17,
  error: 0x1c,
  boolean: 0x1d,
  number: 0x1f,
};
const CLASSED = {
  fixedCall: 0x01,
  call: 0x02,
  cell: 0x04,
  area: 0x05,
  sheetCell: 0x1a,
  sheetArea: 0x1b,
};
const ERRORS: Readonly<Record<string, number>> = {
  '#NULL!': 0,
  '#DIV/0!': 7,
  '#VALUE!': 15,
  '#REF!': 23,
  '#NAME?': 29,
  '#NUM!': 36,
  '#N/A': 42,
};
const REFERENCE =
  /^(?:('(?:[^']|'')+'|[\p{L}\d_.]+)!)?(?:(\$?[a-z]{1,3}\$?\d+)(?::(\$?[a-z]{1,3}\$?\d+))?|(\$?[a-z]{1,3}):(\$?[a-z]{1,3}))(?![\w.(])/iu;

const operand = (wanted: string): string => (wanted === 'A' ? 'A' : 'V');
const constant =
  (token: number, bytes: Buffer = Buffer.alloc(0)): Term =>
  () => [Buffer.of(token), bytes];
const applied =
  (token: number, ...terms: Term[]): Term =>
  (wanted) => [...terms.flatMap((term) => term(operand(wanted))), Buffer.of(token)];

class Compiler {
  private rest: string;

  constructor(
    private readonly formula: string,
    private readonly linkTo: (sheetName: string) => number | undefined,
  ) {
    this.rest = formula.trim();
  }

  all(): Buffer {
    const term = this.expression();
    if (this.rest) {
      this.fail(`${quote(this.rest)} is not understood`);
    }
    return Buffer.concat(term('V'));
  }

  private fail(reason: string): never {
    throw new DataError(
      `the formula ${quote(this.formula)} cannot be written to xls: ${reason}; xlsx takes any formula`,
    );
  }

  private take(pattern: RegExp | string): string[] | undefined {
    if (typeof pattern === 'string' && !this.rest.startsWith(pattern)) {
      return undefined;
    }
    const found = typeof pattern === 'string' ? [pattern] : pattern.exec(this.rest);
    if (found) {
      this.rest = this.rest.slice(found[0].length).trimStart();
    }
    return found ?? undefined;
  }

  private expression(level = 0): Term {
    if (level === OPERATORS.length) {
      return this.signed();
    }
    let term = this.expression(level + 1);
    for (let sign; (sign = Object.keys(OPERATORS[level]).find((text) => this.take(text)));) {
      term = applied(OPERATORS[level][sign], term, this.expression(level + 1));
    }
    return term;
  }

  private signed(): Term {
    if (this.take('-')) {
      return applied(TOKEN.minus, this.signed());
    }
    if (this.take('+')) {
      return applied(TOKEN.plus, this.signed());
    }
    let term = this.primary();
    while (this.take('%')) {
      term = applied(TOKEN.percent, term);
    }
    return term;
  }

  private primary(): Term {
    let found: string[] | undefined;
    if ((found = this.take(REFERENCE))) {
      return this.reference(found);
    }
    if ((found = this.take(/^([a-z][\w.]*)\(/i))) {
      return this.call(found[1].toUpperCase());
    }
    if ((found = this.take(/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?/i))) {
      return constant(TOKEN.number, Buffer.from(Float64Array.of(Number(found[0])).buffer));
    }
    if ((found = this.take(/^(true|false)\b/i))) {
      return constant(TOKEN.boolean, Buffer.of(Number(/^t/i.test(found[0]))));
    }
    if ((found = this.take(/^"((?:[^"]|"")*)"/))) {
      const text = found[1].replaceAll('""', '"');
      return text.length > 255
        ? this.fail('a text has over 255 characters')
        : constant(TOKEN.text, textBytes(text, 1));
    }
    const error = Object.keys(ERRORS).find((name) => this.take(name));
    if (error) {
      return constant(TOKEN.error, Buffer.of(ERRORS[error]));
    }
    if (!this.take('(')) {
      this.fail(this.rest ? `${quote(this.rest)} is not understood` : 'it ends too early');
    }
    const term = this.expression();
    if (!this.take(')')) {
      this.fail('a ")" is missing');
    }
    return (wanted) => [...term(wanted), Buffer.of(TOKEN.brackets)];
  }

  private reference([, sheet, first, last, firstColumn, lastColumn]: string[]): Term {
    const corners = (first ? [first, last] : [`${firstColumn}$1`, `${lastColumn}$65536`])
      .filter(Boolean)
      .map((corner) => {
        const [, fixedColumn, letters, fixedRow, digits] =
          /^(\$?)(\D+?)(\$?)(\d+)$/.exec(corner) ?? [];
        const row = Number(digits) - 1;
        const column = columnIndex(letters);
        if (row < 0 || row > 0xffff || column > 0xff) {
          this.fail(`it has no cell ${corner}`);
        }
        return { row, column: column | (fixedColumn ? 0 : 0x4000) | (fixedRow ? 0 : 0x8000) };
      });
    const link = sheet
      ? [
          this.linkTo(sheet.replace(/^'|'$/g, '').replaceAll("''", "'")) ??
            this.fail(`there is no sheet ${sheet}`),
        ]
      : [];
    const token = (sheet ? CLASSED.sheetCell : CLASSED.cell) + corners.length - 1;
    return (wanted) => [
      Buffer.of(token | CLASSES[wanted]),
      words(...link, ...corners.map(({ row }) => row), ...corners.map(({ column }) => column)),
    ];
  }

  private call(name: string): Term {
    const { id, fewest, most, takes } =
      FUNCTIONS.get(name) ?? this.fail(`the function ${name} is not supported`);
    const terms: Term[] = [];
    if (!this.take(')')) {
      do {
        terms.push(/^[,)]/.test(this.rest) ? constant(TOKEN.missing) : this.expression());
      } while (this.take(','));
      if (!this.take(')')) {
        this.fail(`a ")" is missing after the arguments of ${name}`);
      }
    }
    if (terms.length < fewest || terms.length > most) {
      this.fail(`${name} does not take ${terms.length} arguments`);
    }
    return (wanted) => {
      const kind = CLASSES[GIVES_REFERENCE.test(name) ? wanted : operand(wanted)];
      const taken = (at: number): string =>
        takes[Math.min(at, takes.length - 1)].replace('V', operand(wanted));
      return [
        ...terms.flatMap((term, at) => term(taken(at))),
        fewest === most
          ? Buffer.of(CLASSED.fixedCall | kind)
          : Buffer.of(CLASSED.call | kind, terms.length),
        words(id),
      ];
    };
  }
}

/** `linkTo` gives the number by which formulas name a sheet. */
export function compileFormula(
  formula: string,
  linkTo: (sheetName: string) => number | undefined,
): Buffer {
  return new Compiler(formula, linkTo).all();
}
