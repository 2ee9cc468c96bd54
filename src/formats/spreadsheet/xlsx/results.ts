/** Replaces the saved results of the formulas in an xlsx file. */
import { StringDecoder } from 'node:string_decoder';
import { breathe } from '../../../core/run/pause';
import { xmlText } from '../../xml/read-file';
import { type Calculate, Formula, type Grids } from '../editor';
import { placeOf } from '../references';
import { BEYOND_US, type Cell, DateCell, ErrorCell } from '../workbook';
import {
  attribute,
  elementPattern,
  elements,
  escaped,
  inner,
  unescaped,
  uses1904,
  withAttributes,
  withInner,
} from './markup';
import type { Package, PartContent } from './package';
import { readStrings, sheetRows } from './read';
import { SharedStrings } from './shared-strings';
import { cellsOf } from './stored-rows';

/** A workbook whose sheets have been through their editors, so that their XML is regular. */
export interface FinishedBook {
  readonly sheets: readonly {
    readonly name: string;
    readonly part: string;
    readonly hasFormulas: boolean;
  }[];
  /** The part with the shared texts. */
  readonly strings: string | undefined;
  readonly workbookXml: string;
}

type Grid = Grids['sheets'][number]['cells'];

const FORMULA = elementPattern('f', '');

/** Changes each cell that has a formula. */
function* withFormulas(
  content: PartContent,
  change: (cell: string, formula: string, row: number, column: number) => string,
): Iterable<Buffer> {
  const changeRow = (xml: string): string => {
    if (!xml.includes('<f')) {
      return xml;
    }
    const index = Number(attribute(xml, 'r')) - 1;
    const cells = cellsOf({ index, xml }).map((cell, column) => {
      const formula = FORMULA.exec(cell)?.[0];
      return formula ? change(cell, formula, index, column) : cell;
    });
    return withInner(xml, cells.join(''));
  };
  const decoder = new StringDecoder();
  let rest = '';
  for (const chunk of content()) {
    rest += decoder.write(chunk);
    const last = rest.lastIndexOf('</row>');
    if (last >= 0) {
      const end = last + '</row>'.length;
      yield Buffer.from(rest.slice(0, end).replace(elementPattern('row'), changeRow));
      rest = rest.slice(end);
    }
  }
  yield Buffer.from(rest);
}

/** The other cells that an array formula fills are out of date with it. */
function blankOut(cells: Grid, area: string): void {
  const [first, last = first] = area.split(':').map(placeOf);
  for (const row of cells.slice(first.row, last.row + 1)) {
    row?.fill(BEYOND_US, first.column, last.column + 1);
  }
}

async function gridOf(
  content: PartContent,
  strings: SharedStrings,
  hasFormulas: boolean,
): Promise<Grid> {
  const cells: Grid = [];
  for await (const rows of sheetRows(xmlText(content()), strings, [], false)) {
    for (const row of rows) {
      cells[row.index] = Array.from(row.cells, (cell) =>
        cell instanceof DateCell ? cell.serial : cell,
      );
    }
    await breathe();
  }
  const note = (cell: string, formula: string, row: number, column: number): string => {
    cells[row][column] = new Formula(unescaped(inner(formula)));
    if (/array|dataTable/.test(attribute(formula, 't') ?? '')) {
      blankOut(cells, attribute(formula, 'ref') ?? attribute(cell, 'r') ?? '');
    }
    return '';
  };
  const chunks = withFormulas(content, note)[Symbol.iterator]();
  while (hasFormulas && !chunks.next().done) {
    await breathe();
  }
  return cells;
}

function namesIn(workbookXml: string): Map<string, string> {
  const defined = elements(workbookXml, 'definedName');
  const nameOf = (element: string): string => attribute(element, 'name')?.toUpperCase() ?? '';
  const names = new Map(defined.map((element) => [nameOf(element), unescaped(inner(element))]));
  for (const local of defined.filter((element) => attribute(element, 'localSheetId'))) {
    names.delete(nameOf(local));
  }
  return names;
}

async function gridsOf(parts: Package, book: FinishedBook): Promise<Grids> {
  const strings = new SharedStrings();
  try {
    if (book.strings) {
      await readStrings(xmlText(parts.content(book.strings)()), strings);
    }
    const sheets = [];
    for (const { name, part, hasFormulas } of book.sheets) {
      sheets.push({ name, cells: await gridOf(parts.content(part), strings, hasFormulas) });
    }
    return { sheets, names: namesIn(book.workbookXml), is1904: uses1904(book.workbookXml) };
  } finally {
    strings.close();
  }
}

/** The type and text of a saved result. */
function savedAs(
  result: Cell | Formula,
): readonly [type: string | undefined, text: string] | undefined {
  if (result instanceof ErrorCell) {
    return ['e', result.code];
  }
  if (typeof result === 'string') {
    return ['str', escaped(result)];
  }
  if (typeof result === 'boolean') {
    return ['b', String(Number(result))];
  }
  return typeof result === 'number' ? [undefined, String(result)] : undefined;
}

/** Without `calculate`, the formulas are left without results. */
export async function saveResults(
  parts: Package,
  book: FinishedBook,
  calculate: Calculate | undefined,
): Promise<void> {
  const grids = calculate && (await gridsOf(parts, book));
  if (grids) {
    await calculate(grids);
  }
  book.sheets.forEach(({ part, hasFormulas }, at) => {
    const content = parts.content(part);
    const withResult = (cell: string, formula: string, row: number, column: number): string => {
      const [t, text] = savedAs(grids?.sheets[at].cells[row][column]) ?? [];
      // "Calculate this cell", without a result, tells our reader that Kettle would have saved one.
      const bare = grids ? withAttributes(formula, { ca: 1 }) : formula;
      return withInner(
        withAttributes(cell, { t }),
        text === undefined ? bare : `${formula}<v>${text}</v>`,
      );
    };
    if (hasFormulas) {
      parts.set(part, () => withFormulas(content, withResult));
    }
  });
}
