import { writeOut } from '../core/log/console';
import { maskSecrets } from '../core/log/secrets';
import { plainFormatter } from '../core/values/format';
import type { Layout } from '../core/values/layout';
import { isNumeric, type Row } from '../core/values/value';
import type { CommandLine } from './command-line';
import { painter, tableLines } from './display';
import { jsonLines } from './json-rows';

const WIDEST = 60;
/** A table is aligned by so many rows at a time. */
const PAGE_ROWS = 1000;

export interface RowPrinter {
  print(rows: readonly Row[]): void;
  end(): void;
}

function jsonPrinter(layout: Layout): RowPrinter {
  const linesOf = jsonLines(layout);
  return { print: (rows) => writeOut(linesOf(rows)), end: () => undefined };
}

function tablePrinter({ columns, names }: Layout): RowPrinter {
  const formatters = columns.map(plainFormatter);
  const cellsOf = (row: Row): string[] =>
    formatters.map((format, at) => {
      const text = maskSecrets(format(row[at]) ?? '<null>');
      return text.length > WIDEST ? `${text.slice(0, WIDEST - 1)}…` : text;
    });
  const widths: number[] = [];
  const page = [names];
  let isFirst = true;
  const printPage = (): void => {
    const lines = tableLines(page.splice(0), (at) => isNumeric(columns[at].type), widths);
    if (isFirst) {
      lines[0] = painter()('bold', lines[0]);
      isFirst = false;
    }
    writeOut([...lines, ''].join('\n'));
  };
  return {
    print(rows) {
      for (const row of rows) {
        if (page.push(cellsOf(row)) > PAGE_ROWS) {
          printPage();
        }
      }
    },
    end: printPage,
  };
}

/** Prints rows as they come: a table, or with -json one object for each. */
export function rowPrinter(line: CommandLine, layout: Layout): RowPrinter {
  return line.isOn('json') ? jsonPrinter(layout) : tablePrinter(layout);
}

export function printRows(line: CommandLine, layout: Layout, rows: readonly Row[]): void {
  const printer = rowPrinter(line, layout);
  printer.print(rows);
  printer.end();
}
