/** The control file and the data for SQL*Loader. */
import { KettleError } from '../../../core/errors';
import { javaFormatter } from '../../../core/values/format';
import { javaDouble } from '../../../core/values/java-text';
import type { Field } from '../../../core/values/layout';
import { isNumeric, type Row } from '../../../core/values/value';
import { maskedText } from '../shared/bulk';

export interface LoaderField {
  /** Quoted. */
  readonly column: string;
  readonly field: Field;
  readonly hasTime: boolean;
}

export interface Control {
  readonly errors: number;
  /** 0 leaves each of these three to SQL*Loader. */
  readonly rows: number;
  readonly bindSize: number;
  readonly readSize: number;
  readonly characterSet: string;
  readonly dataFile: string;
  readonly recordEnd: Buffer | undefined;
  readonly table: string;
  readonly action: string;
}

function fieldClause({ column, field: { type, length }, hasTime }: LoaderField): string {
  if (type === 'String') {
    return `${column} CHAR${length > 255 ? `(${length})` : ''}`;
  }
  if (type === 'Timestamp' || (type === 'Date' && hasTime)) {
    return `${column} TIMESTAMP 'yyyy-mm-dd hh24:mi:ss.ff'`;
  }
  if (type === 'Binary') {
    return `${column} CHAR(${2 * Math.max(length, 32_767)})`;
  }
  return type === 'Date' ? `${column} DATE 'yyyy-mm-dd'` : column;
}

export function controlFile(control: Control, fields: readonly LoaderField[]): string {
  const { errors, rows, bindSize, readSize, characterSet, dataFile, recordEnd, table, action } =
    control;
  if (dataFile.includes("'")) {
    throw new KettleError(`SQL*Loader cannot read a file with a quote in its name: ${dataFile}`);
  }
  const sizes = Object.entries({ ROWS: rows, BINDSIZE: bindSize, READSIZE: readSize }).filter(
    ([, size]) => size !== 0,
  );
  return [
    'OPTIONS(',
    `  ERRORS='${errors}'`,
    ...sizes.map(([name, size]) => `  , ${name}='${size}'`),
    ')',
    'LOAD DATA',
    ...(characterSet ? [`CHARACTERSET ${characterSet}`] : []),
    `INFILE '${dataFile}'${recordEnd ? ` "STR x'${recordEnd.toString('hex')}'"` : ''}`,
    `INTO TABLE ${table}`,
    action,
    `FIELDS TERMINATED BY ',' ENCLOSED BY '"'`,
    'TRAILING NULLCOLS',
    `(${fields.map(fieldClause).join(', \n')})`,
  ].join('\n');
}

function cellWriter({ field, hasTime }: LoaderField): (row: Row) => string | null {
  const write = (to: (value: never) => string | null) => (row: Row) =>
    row[field.index] === null ? null : to(row[field.index] as never);
  if (field.type === 'Binary') {
    return write((bytes: Buffer) => bytes.toString('hex'));
  }
  if (field.type === 'Timestamp') {
    return write(javaFormatter(field));
  }
  if (isNumeric(field.type)) {
    return write(field.type === 'Number' ? javaDouble : String);
  }
  return field.type === 'Boolean'
    ? write((yes: boolean) => (yes ? 'Y' : 'N'))
    : maskedText(field, hasTime ? 'yyyy-MM-dd HH:mm:ss.SSS' : 'yyyy-MM-dd');
}

export function recordWriter(fields: readonly LoaderField[]): (row: Row) => string {
  const cells = fields.map(cellWriter);
  return (row) => cells.map((cell) => `"${cell(row)?.replaceAll('"', '""') ?? ''}"`).join(',');
}
