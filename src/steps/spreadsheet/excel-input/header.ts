/** Kettle takes columns by their place, whatever the header says. */
import { quote } from '../../../core/errors';
import { defineGuard } from '../../../core/guards';
import type { SheetRow } from '../../../formats/spreadsheet/workbook';
import { orderByAllNames } from '../../../formats/text/header-order';

const ROWS_TO_WATCH = 20;

const headerAsData = defineGuard<{ row: number }>({
  kind: 'misfit-input',
  fails: 'run',
  sentence: ({ row }) =>
    `the field names stand in row ${row + 1}, and would be read as data; ` +
    `set the start row to ${row}`,
});

const otherColumn = defineGuard<{ title: string }>({
  kind: 'misfit-input',
  fails: 'run',
  sentence: ({ title }) =>
    `it would be read from the column headed ${quote(title)}, although another has its name; ` +
    'list the fields as the sheet has them',
});

const plain = (name: unknown): string =>
  typeof name === 'string' ? name.trim().toLowerCase() : '';

/** Finds the column of each field in one sheet. */
export class Header {
  /** For each field. */
  columns: readonly number[];
  private readonly names: readonly string[];
  private isSettled: boolean;

  /** `row` is undefined if the sheet has no header. */
  constructor(
    private readonly fields: readonly string[],
    private readonly row: number | undefined,
    private readonly startColumn: number,
    private readonly where: string,
    private readonly isWanted: (field: number) => boolean,
  ) {
    this.columns = fields.map((_, at) => startColumn + at);
    this.names = fields.map(plain);
    this.isSettled = fields.length === 0;
  }

  /** Sees each row of the sheet before it is read. */
  see({ index, cells }: SheetRow): void {
    const { row } = this;
    if (this.isSettled || row === undefined || index < row || index > row + ROWS_TO_WATCH) {
      return;
    }
    const titles = Array.from(cells, plain).slice(this.startColumn);
    if (index === row) {
      this.match(titles);
    } else if (this.names.length > 1 && this.names.every((name, at) => name === titles[at])) {
      this.isSettled = true;
      headerAsData.trip({ where: this.where, row: index });
    }
  }

  private match(titles: readonly string[]): void {
    const { names, fields } = this;
    const known = names.filter((name) => titles.includes(name));
    this.isSettled = known.length > 0;
    const order = orderByAllNames(titles, names);
    if (order) {
      this.columns = fields.map((_, at) => this.startColumn + order.indexOf(at));
      return;
    }
    const moved = names.findIndex(
      (name, at) => name !== titles[at] && titles.includes(name) && this.isWanted(at),
    );
    // One field that was renamed to the title of another column is no sign, so most must be among
    // the titles.
    if (moved >= 0 && known.length * 2 > names.length) {
      otherColumn.trip({ where: this.where, field: fields[moved], title: titles[moved] ?? '' });
    }
  }
}
