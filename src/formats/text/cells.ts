import type { Step } from '../../core/engine/step';
import { DataError } from '../../core/errors';
import { column, type Column } from '../../core/values/column';
import { doubter } from '../../core/values/doubt';
import type { Parser } from '../../core/values/parse';
import type { Row } from '../../core/values/value';
import type { CellRule } from './quick-rows';

export interface ParsedCells {
  /** Null stands in for each value that did not parse. */
  readonly row: Row;
  readonly faults: readonly { readonly column: Column; readonly error: DataError }[];
}

/** The columns of a text file, each with the parser of its cells. */
export class Cells {
  /** For the quick way, where a doubtful text makes its line irregular. */
  readonly rules: readonly CellRule[];
  private readonly doubters;

  constructor(
    private readonly parsers: readonly CellRule[],
    private readonly step: Step,
  ) {
    this.doubters = parsers.map(({ column }) => doubter(column));
    this.rules = parsers.map((rule, at) => {
      const doubt = this.doubters[at];
      const parse: Parser = (text) => {
        const value = rule.parse(text);
        if (value !== null && text && doubt?.(text)) {
          throw new DataError('doubtful');
        }
        return value;
      };
      return doubt ? { ...rule, parse } : rule;
    });
  }

  get names(): string[] {
    return this.parsers.map(({ column }) => column.name);
  }

  /** For a file that has these columns in another order; -1 stands for one that is not wanted. */
  reordered(order: readonly number[]): Cells {
    const unwanted = { column: column('', 'String'), parse: () => null, isOrdinary: false };
    return new Cells(
      order.map((at) => this.parsers[at] ?? unwanted),
      this.step,
    );
  }

  /** Cells that the line lacks are null. `where` names the line. */
  parse(
    cells: readonly string[],
    where: () => string,
    onDoubt?: (message: string) => void,
  ): ParsedCells {
    const faults: ParsedCells['faults'][number][] = [];
    const row = this.parsers.map(({ column, parse }, at) => {
      const text = cells[at] ?? null;
      try {
        const value = parse(text);
        const doubt = value !== null && text ? this.doubters[at]?.(text) : undefined;
        if (!doubt) {
          return value;
        }
        const message = `${where()}: field "${column.name}": ${doubt}`;
        this.step.warn(`doubtful values in "${column.name}"`, () => message);
        onDoubt?.(message);
        return value;
      } catch (error) {
        faults.push({
          column,
          error: DataError.from(error, { where: where(), field: column.name }),
        });
        return null;
      }
    });
    return { row, faults };
  }
}
