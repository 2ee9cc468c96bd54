import { writeOut } from '../core/log/console';
import { maskSecrets } from '../core/log/secrets';
import { plainFormatter } from '../core/values/format';
import type { Layout } from '../core/values/layout';
import { isNumeric, type Row, type Value } from '../core/values/value';
import type { CommandLine } from './command-line';
import { printTable, toJson } from './display';

const WIDEST = 60;

/** What JSON cannot hold exactly is its text by the field's mask. */
export function jsonRecords({ columns }: Layout, rows: readonly Row[]): Record<string, unknown>[] {
  const formatters = columns.map(plainFormatter);
  const exact = (value: Value, at: number): unknown =>
    value === null ||
    typeof value === 'boolean' ||
    (isNumeric(columns[at].type) && Number.isFinite(value))
      ? value
      : formatters[at](value);
  return rows.map((row) =>
    Object.fromEntries(columns.map(({ name }, at) => [name, exact(row[at], at)])),
  );
}

/** A table, or with -json one object for each row. */
export function printRows(line: CommandLine, layout: Layout, rows: readonly Row[]): void {
  const { columns } = layout;
  const formatters = columns.map(plainFormatter);
  const shown = (value: Value, at: number): string => {
    const text = maskSecrets(formatters[at](value) ?? '<null>');
    return text.length > WIDEST ? `${text.slice(0, WIDEST - 1)}…` : text;
  };
  if (line.isOn('json')) {
    for (const record of jsonRecords(layout, rows)) {
      writeOut(toJson(record));
    }
  } else {
    printTable(
      columns.map(({ name }) => name),
      rows.map((row) => row.slice(0, columns.length).map(shown)),
      (at) => isNumeric(columns[at].type),
    );
  }
}
