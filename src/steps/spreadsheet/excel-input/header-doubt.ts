/**
 * Excel input takes columns by their place. These signs show that the sheet is not laid out as the
 * step expects.
 */
import { quote } from '../../../core/errors';
import type { SheetRow } from '../../../formats/spreadsheet/workbook';

const ROWS_TO_WATCH = 20;

/** Gives a function that looks at the rows around the header, and tells once what is doubtful. */
export function headerCheck(
  fields: readonly string[],
  headerRow: number,
  startColumn: number,
): (row: SheetRow) => string | undefined {
  const plain = (name: unknown): string =>
    typeof name === 'string' ? name.trim().toLowerCase() : '';
  const names = fields.map(plain);
  let isSettled = names.length === 0;
  return ({ index, cells }) => {
    if (isSettled || index < headerRow || index > headerRow + ROWS_TO_WATCH) {
      return undefined;
    }
    const titles = Array.from(cells, plain);
    const inPlace = names.filter((name, at) => name === titles[startColumn + at]).length;
    if (index !== headerRow) {
      if (inPlace < names.length) {
        return undefined;
      }
      isSettled = true;
      return (
        `the header seems to be in row ${index + 1}, not in row ${headerRow + 1}; ` +
        `if so, set the start row to ${index}`
      );
    }
    const moved = names.findIndex(
      (name, at) => name !== titles[startColumn + at] && titles.includes(name),
    );
    isSettled = inPlace > 0 || moved >= 0;
    // One field that was renamed to the title of another column is no sign, so most must be among
    // the titles.
    if (moved < 0 || names.filter((name) => titles.includes(name)).length * 2 <= names.length) {
      return undefined;
    }
    return (
      `field "${fields[moved]}" is read from the column headed ` +
      `${quote(titles[startColumn + moved] ?? '')}, although another column has its name; ` +
      'columns are taken by their place'
    );
  };
}
