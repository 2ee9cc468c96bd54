/** The records of a log table, as -history shows them. */
import type { Rows } from '../../database/driver';
import { column } from '../../core/values/column';
import { dateFormatter } from '../../core/values/date-format';
import { Layout } from '../../core/values/layout';
import { isTemporal, millisOf, type Row, type Timestamp } from '../../core/values/value';
import type { Filter, OpenTable } from '../../log-tables/open-table';
import { writeOut } from '../../core/log/console';
import { SECONDS_MASK } from '../../core/values/standard-masks';
import type { CommandLine } from '../command-line';
import { printRows } from '../print-rows';

export const USUAL_ROWS = 20;

/**
 * Our names for the columns, by their ids. Kettle's STARTDATE and ENDDATE are those of the date
 * range, not of the run.
 */
const SHOWN = {
  ID_BATCH: 'batch',
  ID_JOB: 'batch',
  STATUS: 'status',
  ERRORS: 'errors',
  REPLAYDATE: 'started',
  LOGDATE: 'logged',
  LINES_READ: 'read',
  LINES_WRITTEN: 'written',
  LINES_UPDATED: 'updated',
  LINES_INPUT: 'input',
  LINES_OUTPUT: 'output',
  LINES_REJECTED: 'rejected',
};
const FOR_PROGRAMS = {
  STARTDATE: 'rangeStart',
  ENDDATE: 'rangeEnd',
  CHANNEL_ID: 'channel',
  LOG_FIELD: 'log',
};

/** With dates as texts, and with the seconds from the start to the latest record. */
function forDisplay(
  { layout, rows }: Rows,
  names: Readonly<Record<string, string>>,
  mask: string,
): Rows {
  const format = dateFormatter(mask);
  const timeIn = (row: Row, id: string): number | null => {
    const field = layout.find(id);
    return field && isTemporal(field.type) && row[field.index] !== null
      ? millisOf(row[field.index] as Timestamp)
      : null;
  };
  const shown = (row: Row): Row => {
    const started = timeIn(row, 'REPLAYDATE');
    const logged = timeIn(row, 'LOGDATE');
    const values = layout.fields.map(({ name, index }) => {
      const time = timeIn(row, name);
      return time === null ? row[index] : format(time);
    });
    return [...values, started === null || logged === null ? null : (logged - started) / 1000];
  };
  const columns = layout.columns.map(({ name, type }) =>
    column(names[name], isTemporal(type) ? 'String' : type),
  );
  return { layout: Layout.of([...columns, column('seconds', 'Number')]), rows: rows.map(shown) };
}

export async function latestRecords(
  line: CommandLine,
  open: OpenTable,
  filter?: Filter,
): Promise<Rows> {
  const names: Readonly<Record<string, string>> = {
    ...(filter && { [open.table.nameId]: 'name' }),
    ...SHOWN,
    ...(line.isOn('json') && FOR_PROGRAMS),
  };
  const found = await open.latest(Object.keys(names), line.parsed('rows') ?? USUAL_ROWS, filter);
  return forDisplay(found, names, maskOf(line));
}

export function maskOf(line: CommandLine): string {
  return line.isOn('json') ? "yyyy-MM-dd'T'HH:mm:ss.SSSXXX" : SECONDS_MASK;
}

export function printRecords(line: CommandLine, { layout, rows }: Rows): void {
  if (rows.length === 0 && !line.isOn('json')) {
    writeOut('No run has been logged.\n');
  } else {
    printRows(line, layout, rows);
  }
}
