import { DataError } from '../../core/errors';
import { column, type Column } from '../../core/values/column';
import type { Decoding } from '../../core/values/decode';
import type { Row } from '../../core/values/value';
import type { CellRule } from './quick-rows';

export interface ParsedCells {
  /** Null stands in for each value that did not parse. */
  readonly row: Row;
  readonly faults: readonly { readonly column: Column; readonly error: DataError }[];
}

const UNWANTED: CellRule = { column: column('', 'String'), parse: () => null, isOrdinary: false };

/** The columns of a text file, each with the parser of its cells. */
export class Cells {
  constructor(
    readonly rules: readonly CellRule[],
    /** Whether a later step looks at the values of a column. */
    readonly isWanted: (at: number) => boolean,
  ) {}

  get names(): string[] {
    return this.rules.map(({ column }) => column.name);
  }

  get lastColumn(): Column {
    return (this.rules.findLast((rule) => rule !== UNWANTED) ?? UNWANTED).column;
  }

  /** For a file that has these columns in another order; -1 stands for one that is not wanted. */
  reordered(order: readonly number[]): Cells {
    return new Cells(
      order.map((field) => this.rules[field] ?? UNWANTED),
      (at) => order[at] >= 0 && this.isWanted(order[at]),
    );
  }

  /** Cells that the line lacks are null. `where` names the line. */
  parse(texts: readonly string[], where: () => string, decoding: Decoding): ParsedCells {
    const faults: ParsedCells['faults'][number][] = [];
    const row: Row = [];
    for (let at = 0; at < this.rules.length; at++) {
      const { column, parse } = this.rules[at];
      const text = texts[at] ?? null;
      try {
        if (text && decoding.isDamaged && decoding.faultIn(text) >= 0 && this.isWanted(at)) {
          decoding.check(text, {});
        }
        row.push(parse(text));
      } catch (error) {
        faults.push({
          column,
          error: DataError.from(error, { where: where(), field: column.name }),
        });
        row.push(null);
      }
    }
    return { row, faults };
  }
}
