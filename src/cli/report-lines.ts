/** The reports of comparisons, for people. */
import { count, several } from '../core/errors';
import { SURPLUS } from '../verify/diff/diff-rules';
import type { PartReport, Report } from '../verify/report';
import type { Cell } from '../verify/rows/cell-text';
import type { Comparison, RowDifference } from '../verify/rows/compare-rows';
import { printable, tableLines } from './display';

/** What the two sides are called: the expected one, and the actual one. */
export type Sides = readonly [string, string];

const WIDEST = 40;
const WIDEST_DIFFERING = 300;
const MOST_COLUMNS = 10;

function shown(cell: Cell, widest: number): string {
  if (cell === null) {
    return '<null>';
  }
  const text = cell.length > widest ? `${cell.slice(0, widest - 1)}…` : cell;
  return /^$|^\s|\s$|^<null>$/.test(text) ? `"${text}"` : text;
}

function sentenceOf(difference: RowDifference, sides: Sides): string {
  const { expected, actual, expectedRow, actualRow, fields } = difference;
  const row = `row ${count(expectedRow ?? actualRow ?? 0)}`;
  if (!expected || !actual) {
    return `${row}: only in ${sides[expected ? 0 : 1]}`;
  }
  const [field] = fields;
  const [a, b] = [expected, actual].map((record) => shown(record[field], WIDEST_DIFFERING));
  return `${row}, field "${field}": ${sides[0]} ${a}, ${sides[1]} ${b}`;
}

/** Of a wide table, the columns that differ and the first others. */
function rowTable({ differences }: Comparison, sides: Sides): string[] {
  const records = differences.flatMap(({ expected, actual }) =>
    [expected ?? [], actual ?? []].flat(),
  );
  const differing = new Set(differences.flatMap(({ fields }) => fields));
  const all = Object.keys(records[0]).filter(
    (name) => name !== SURPLUS || records.some((record) => record[name] !== null),
  );
  const names = all.filter((name, at) => differing.has(name) || at < MOST_COLUMNS);
  const widest = (name: string): number =>
    differing.has(name) || names.length === 1 ? WIDEST_DIFFERING : WIDEST;
  const rows = differences.flatMap(({ expected, actual, expectedRow, actualRow, fields }) =>
    [expected, actual].flatMap((record, side) => {
      const number = count([expectedRow, actualRow][side] ?? 0);
      const cells = names.map((name) => shown(record?.[name] ?? null, widest(name)));
      const remark = side === 1 && fields.length > 0 ? `← ${fields.join(', ')}` : '';
      return record ? [[sides[side], number, ...cells, remark]] : [];
    }),
  );
  return tableLines([['', 'row', ...names, ''], ...rows], (at) => at === 1);
}

function comparisonLines(comparison: Comparison, sides: Sides): string[] {
  const { expectedRows, actualRows, differingRows, differences } = comparison;
  const columns = [comparison.missingColumns, comparison.extraColumns].flatMap((names, side) =>
    names.length > 0 ? [`columns only in ${sides[side]}: ${names.join(', ')}`] : [],
  );
  if (differences.length === 0) {
    return columns.map(printable);
  }
  const totals =
    `${several(differingRows, 'row')} ${differingRows === 1 ? 'differs' : 'differ'} ` +
    `(${sides[0]}: ${several(expectedRows, 'row')}, ${sides[1]}: ${several(actualRows, 'row')})`;
  const heading = [sentenceOf(differences[0], sides), ...columns, totals];
  return [...heading.map(printable), ...rowTable(comparison, sides)];
}

/** What is to say about a part. For one that differs, the first line says most. */
export function partLines({ status, reason, comparison }: PartReport, sides: Sides): string[] {
  const rows = status === 'different' && comparison ? comparisonLines(comparison, sides) : [];
  return [...(reason ? [printable(reason)] : []), ...rows];
}

/** With `onlyFirst`, the rows of later differences are left out, as they mostly follow from it. */
export function reportLines(
  report: Report,
  sides: Sides,
  noun: string,
  onlyFirst: boolean,
): string[] {
  const { name, reason, parts, notes, firstDifference } = report;
  const lines = reason ? [printable(reason)] : [];
  const indented = (more: readonly string[]): string[] => more.map((line) => `  ${line}`);
  for (const part of parts.filter(({ status }) => status !== 'equal')) {
    const title = printable(`${noun} "${part.name}"`);
    const details = partLines(part, sides);
    if (part.name === name) {
      lines.push(...details);
    } else if (part.status !== 'different') {
      lines.push(`${title}: ${part.status}: ${details.join(' ')}`);
    } else if (!onlyFirst) {
      lines.push(`${title} differs:`, ...indented(details));
    } else if (part.name === firstDifference) {
      lines.push(
        `The first ${noun} that differs is ${printable(`"${part.name}"`)}:`,
        ...indented(details),
      );
    }
  }
  const later = parts.filter(({ status }) => status === 'different').length - 1;
  if (onlyFirst && later > 0) {
    lines.push(`Later ${noun}s that differ too: ${count(later)}; -json lists them.`);
  }
  const leftOut = new Set(parts.flatMap((part) => part.leftOut ?? []));
  if (leftOut.size > 0) {
    lines.push(printable(`Fields left out: ${[...leftOut].join(', ')}`));
  }
  return indented([...lines, ...notes.map(printable)]);
}
