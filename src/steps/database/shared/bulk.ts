/** What the bulk loaders have in common. */
import type { Step } from '../../../core/engine/step';
import { KettleError, StartupError } from '../../../core/errors';
import { connection, expanded, text, type Values } from '../../../core/model/options';
import { dateFormatter } from '../../../core/values/date-format';
import { formatter } from '../../../core/values/format';
import type { Field, Layout } from '../../../core/values/layout';
import { isTemporal, type Row, type Timestamp } from '../../../core/values/value';
import type { Connection } from '../../../database/dialect';
import { findConnection } from '../../../database/connections/find-connection';
import { columnsOf, type Mapped, type TableUse } from '../../../core/model/table-use';
import { connectionOf } from '../../../database/connections/connection';
import { findValues } from './keyed-step';

export const bulkOptions = {
  connection: connection(),
  schema: expanded('schema'),
  table: expanded('table'),
};

/** Kettle has these two tags the wrong way round. */
export const mappingOptions = { column: text('stream_name'), field: text('field_name') };

type Options = Values<typeof bulkOptions> & {
  readonly mappings: readonly Values<typeof mappingOptions>[];
  readonly otherDatabase?: string;
};

export function mappedFields({ mappings }: Options, input: Layout): Mapped[] {
  if (mappings.length === 0) {
    throw new KettleError('no fields are chosen to load');
  }
  return findValues(mappings, input);
}

export function bulkTable(options: Options, input: Layout, truncates: boolean): TableUse[] {
  const { connection, schema, table } = options;
  return [
    {
      connection,
      schema,
      table,
      access: truncates ? 'truncate' : 'write',
      columns: columnsOf(mappedFields(options, input)),
    },
  ];
}

/** `family` is for a step that loads through the connection, and does not only take its login. */
export async function bulkConnection(
  step: Step,
  options: Options,
  family?: string,
): Promise<Connection> {
  const { settings, dialect, name } = await findConnection(step, options.connection);
  if (family && dialect.family !== family) {
    throw new StartupError(
      `the connection "${name}" is of type ${settings.type}, which this step cannot load`,
    );
  }
  return connectionOf(
    { ...settings, database: options.otherDatabase?.trim() || settings.database },
    dialect,
  );
}

/**
 * A field's text: by `dateMask` if it is a date and there is one, and otherwise by its own mask.
 */
export function maskedText(
  field: Field,
  dateMask: string | undefined,
): (row: Row) => string | null {
  const own = formatter(field);
  const format = dateMask && isTemporal(field.type) ? dateFormatter(dateMask) : own;
  return (row) => (row[field.index] === null ? null : format(row[field.index] as Timestamp));
}

const ESCAPES: Readonly<Record<string, string>> = {
  '\\': '\\\\',
  '\t': '\\t',
  '\n': '\\n',
  '\r': '\\r',
};

function escapeTabbed(text: string): string {
  return text.replace(/[\\\t\n\r]/g, (sign) => ESCAPES[sign]);
}

/** Rows in the format that both COPY and LOAD DATA read by default. */
export function tabbedLines(
  rows: readonly Row[],
  cells: readonly ((row: Row) => string | null)[],
): Buffer {
  const cell = (text: string | null): string => (text === null ? '\\N' : escapeTabbed(text));
  return Buffer.from(
    rows.map((row) => `${cells.map((read) => cell(read(row))).join('\t')}\n`).join(''),
  );
}
