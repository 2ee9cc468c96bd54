/** Calculates the formulas of a workbook, by rewriting each to the Formula step's grammar. */
import { KettleError } from '../../../core/errors';
import { sameName } from '../../../core/names';
import { breathe } from '../../../core/run/pause';
import { Formula, type Grids } from '../../../formats/spreadsheet/editor';
import { columnIndex, mapReferences } from '../../../formats/spreadsheet/references';
import { BEYOND_US, type Cell, ErrorCell } from '../../../formats/spreadsheet/workbook';
import { compileIn, type Dialect } from '../compile';
import type { Functions } from '../functions/define';
import type { Expression, Operand } from '../operand';
import { parseFormula } from '../syntax';
import { workbookFunctions } from './functions';
import { CellError, numberOf, numeric, operator, scalar, UNKNOWN } from './values';

const QUOTED_OR_WORD = /("[^"]*"|'[^']*')|[\p{L}_$][\p{L}\d_.$]*(\s*[(!])?/gu;
const MOST_KEPT_RANGES = 64;
const CELLS_AT_A_TIME = 1000;

interface Place {
  readonly sheet: number;
  readonly row: number;
  readonly column: number;
}

/** A formula needs the results of others first. Calling for those would overflow the stack. */
class Pending extends Error {
  places: readonly Place[] = [];
}
const PENDING = new Pending();

class Calculation {
  private readonly functions: Functions;
  /** Those of several cells, which the formulas of a whole column often share. */
  private readonly ranges = new Map<string, Operand[][]>();
  /** The same for all sheets, so that whole columns of two are equally long. */
  private readonly rowCount: number;

  constructor(private readonly grids: Grids) {
    this.functions = workbookFunctions(grids.is1904);
    this.rowCount = Math.max(1, ...grids.sheets.map(({ cells }) => cells.length));
  }

  /** Calculates a cell, after all that it needs. It pauses after each. */
  *settle(first: Place): Generator<void> {
    const stack = [first];
    const begun = new Set<Formula>();
    for (let place = stack.at(-1); place; place = stack.at(-1)) {
      const formula = this.cellAt(place);
      if (!(formula instanceof Formula)) {
        stack.pop();
        continue;
      }
      begun.add(formula);
      const outcome = this.attempt(formula, place.sheet);
      const needed = outcome instanceof Pending ? outcome.places : [];
      const isCircular = needed.some((other) => begun.has(this.cellAt(other) as Formula));
      if (!(outcome instanceof Pending) || isCircular) {
        const { cells } = this.grids.sheets[place.sheet];
        cells[place.row][place.column] = outcome instanceof Pending ? BEYOND_US : outcome;
        begun.delete(formula);
      } else {
        needed.forEach((other) => stack.push(other));
      }
      yield;
    }
  }

  private cellAt({ sheet, row, column }: Place): Cell | Formula {
    return this.grids.sheets[sheet].cells[row]?.[column];
  }

  private attempt({ text }: Formula, sheet: number): Cell | Pending {
    try {
      return scalar(this.compile(text, sheet)([])) ?? 0;
    } catch (error) {
      if (error instanceof Pending) {
        return error;
      }
      if (error instanceof KettleError || error instanceof RangeError) {
        return error instanceof CellError ? new ErrorCell(error.shown) : BEYOND_US;
      }
      throw error;
    }
  }

  private compile(text: string, home: number): Expression {
    const { sheets, names } = this.grids;
    const spelt = text
      .replace(/^=/, '')
      .replace(QUOTED_OR_WORD, (word, quoted?: string, follower?: string) => {
        const capitals = quoted ?? word.toUpperCase();
        if (quoted || follower) {
          return capitals;
        }
        return /^(TRUE|FALSE)$/.test(capitals)
          ? `${capitals}()`
          : (names.get(capitals)?.replace(/^[^]*$/, '($&)') ?? capitals);
      });
    const references: Expression[] = [];
    const rewritten = mapReferences(spelt, (area, name) => {
      const sheet =
        name === undefined ? home : sheets.findIndex((other) => sameName(other.name, name));
      return `[${references.push(() => this.range(sheet, area)) - 1}]`;
    }).replace(/"[^"]*"|[,;{\r\n]/g, (part) => {
      if (part === ';' || part === '{') {
        throw UNKNOWN;
      }
      return part.length > 1 ? part : part.replace(',', ';').replace(/\s/, ' ');
    });
    const known = <T>(found: T | undefined): T => {
      if (found === undefined) {
        throw UNKNOWN;
      }
      return found;
    };
    const dialect: Dialect = {
      field: (name) => known(references[Number(name)]),
      operator,
      signed: (sign, value) => numeric(numberOf(value) / (sign === '-' ? -1 : 100)),
      functionNamed: (name) => known(this.functions[name]),
    };
    return compileIn(parseFormula(rewritten), dialect);
  }

  private range(sheet: number, area: string): Operand[][] {
    const key = `${sheet} ${area}`;
    const corners = area.replaceAll('$', '').split(':');
    // Whole rows, and the sheets of other files.
    if (sheet < 0 || /^\d/.test(corners[0])) {
      throw UNKNOWN;
    }
    const values = this.ranges.get(key) ?? this.read(sheet, corners);
    if (corners.length > 1) {
      if (this.ranges.size === MOST_KEPT_RANGES) {
        this.ranges.clear();
      }
      this.ranges.set(key, values);
    }
    return values;
  }

  private read(sheet: number, corners: readonly string[]): Operand[][] {
    const columns = corners.map(columnIndex);
    const rows = corners.map(
      (corner, at) => Number(/\d+/.exec(corner)?.[0] ?? at * this.rowCount + 1) - 1,
    );
    const bottom = Math.min(Math.max(...rows), Math.max(Math.min(...rows), this.rowCount));
    const values: Operand[][] = [];
    const pending: Place[] = [];
    for (let row = Math.min(...rows); row <= bottom; row++) {
      const line: Operand[] = [];
      for (let column = Math.min(...columns); column <= Math.max(...columns); column++) {
        const cell = this.cellAt({ sheet, row, column }) ?? null;
        if (cell instanceof Formula) {
          pending.push({ sheet, row, column });
        } else if (cell !== null && typeof cell === 'object') {
          // Whether an error in a range counts depends on the function.
          throw cell instanceof ErrorCell && corners.length === 1
            ? new CellError(cell.code)
            : UNKNOWN;
        } else {
          line.push(typeof cell === 'number' ? numeric(cell) : cell);
        }
      }
      values.push(line);
    }
    if (pending.length > 0) {
      PENDING.places = pending;
      throw PENDING;
    }
    return values;
  }
}

/** Puts its result in the place of each formula: a value, an error, or `BEYOND_US`. */
export async function calculateWorkbook(grids: Grids, signal: AbortSignal): Promise<void> {
  const calculation = new Calculation(grids);
  let done = 0;
  for (const [sheet, { cells }] of grids.sheets.entries()) {
    for (const [row, line = []] of cells.entries()) {
      for (const [column, cell] of line.entries()) {
        const work = cell instanceof Formula && calculation.settle({ sheet, row, column });
        while (work && !work.next().done) {
          if (++done % CELLS_AT_A_TIME === 0) {
            await breathe();
            signal.throwIfAborted();
          }
        }
      }
    }
  }
}
