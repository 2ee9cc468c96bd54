import type { Step } from '../../engine/step';
import { DataError } from '../../errors';
import type { Column } from '../../values/column';
import { doubter } from '../../values/doubt';
import type { Parser } from '../../values/parse';
import type { Row } from '../../values/value';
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
        if (value !== null && text && doubt?.(text)) throw new DataError('doubtful');
        return value;
      };
      return doubt ? { ...rule, parse } : rule;
    });
  }

  get names(): string[] {
    return this.parsers.map(({ column }) => column.name);
  }

  /** Cells that the line lacks are null. `where` names the line. */
  parse(cells: readonly string[], where: () => string): ParsedCells {
    const faults: ParsedCells['faults'][number][] = [];
    const row = this.parsers.map(({ column, parse }, at) => {
      const text = cells[at] ?? null;
      try {
        const value = parse(text);
        const doubt = value !== null && text ? this.doubters[at]?.(text) : undefined;
        if (doubt)
          this.step.warn(`doubtful values in "${column.name}"`, () => `${where()}: field "${column.name}": ${doubt}`);
        return value;
      } catch (error) {
        faults.push({ column, error: DataError.from(error, { where: where(), field: column.name }) });
        return null;
      }
    });
    return { row, faults };
  }
}
