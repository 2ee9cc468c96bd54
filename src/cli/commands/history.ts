import type { Rows } from '../../database/driver';
import { messageOf, UnsupportedError } from '../../core/errors';
import { writeOut } from '../../core/log/console';
import { logTablesOf } from '../../log-tables/log-table';
import { OpenTable } from '../../log-tables/open-table';
import { column } from '../../core/values/column';
import { dateFormatter } from '../../core/values/date-format';
import { Layout } from '../../core/values/layout';
import { isTemporal, millisOf, type Row, type Timestamp } from '../../core/values/value';
import { askerOf, reading } from '../connections';
import { EXIT, ExitError } from '../exit-codes';
import { printRows } from '../print-rows';
import type { CommandContext } from '../tool';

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

export default async function history(context: CommandContext): Promise<number> {
  const { line } = context;
  const asker = await askerOf(context);
  const most = line.parsed('rows') ?? 20;
  const { kind, origin } = asker.run.definition;
  const refuse = (error: unknown, place: string): void => {
    if (place !== `${kind} log table`) {
      return;
    }
    const code = error instanceof UnsupportedError ? EXIT.unsupported : EXIT.notLoaded;
    throw new ExitError(`${origin.label}, ${place}: ${messageOf(error)}`, code, { cause: error });
  };
  const table = (await logTablesOf(asker.run, { warn: refuse, fail: refuse })).find(
    ({ isMain }) => isMain,
  );
  if (!table) {
    throw new ExitError(
      `${origin.label} has no ${kind} log table, so no history is kept`,
      EXIT.notLoaded,
    );
  }
  const names: Readonly<Record<string, string>> = {
    ...SHOWN,
    ...(line.isOn('json') && FOR_PROGRAMS),
  };
  const mask = line.isOn('json') ? "yyyy-MM-dd'T'HH:mm:ss.SSSXXX" : 'yyyy/MM/dd HH:mm:ss';
  return reading(context, asker, table.saved.connection, async (database) => {
    const open = await OpenTable.of(table, database);
    const { layout, rows } = forDisplay(await open.latest(Object.keys(names), most), names, mask);
    if (rows.length === 0 && !line.isOn('json')) {
      writeOut('No run has been logged.\n');
    } else {
      printRows(line, layout, rows);
    }
  });
}
