import { CLOB_LENGTH, type Column, column } from '../core/values/column';
import { Layout } from '../core/values/layout';
import type { Connection } from './dialect';

/** JDBC's types, as far as Kettle tells them apart. */
export type JdbcType =
  | 'VARCHAR'
  | 'CLOB'
  | 'TINYINT'
  | 'SMALLINT'
  | 'INTEGER'
  | 'BIGINT'
  | 'DECIMAL'
  | 'DOUBLE'
  | 'DATE'
  | 'TIMESTAMP'
  | 'BOOLEAN'
  | 'BINARY'
  | 'OTHER';

/** A column of a result, as its JDBC driver would describe it. */
export interface JdbcColumn {
  readonly type: JdbcType;
  /** Of a text, its display size; of a number, its digits. */
  readonly size?: number;
  readonly scale?: number;
  readonly unsigned?: boolean;
  /** A `DATE` that is a time of day. */
  readonly isTime?: boolean;
}

const INTEGER_LENGTHS = { TINYINT: 2, SMALLINT: 4, INTEGER: 9, BIGINT: 15 };

function numberColumn(name: string, { type, size = -1, scale = -1 }: JdbcColumn): Column {
  const length = size >= 126 ? -1 : size;
  const precision = scale >= 126 || (type === 'DOUBLE' && scale === 0) ? -1 : scale;
  if (type === 'DECIMAL' && length <= 0 && precision <= 0) {
    return column(name, 'BigNumber');
  }
  if (precision === 0) {
    return column(name, length > 18 ? 'BigNumber' : 'Integer', { length, precision });
  }
  return column(name, length > 15 || precision > 15 ? 'BigNumber' : 'Number', {
    length,
    precision,
  });
}

/** Oracle's INTEGER is a NUMBER(38). */
function hasWideIntegers(connection: Connection): boolean {
  return (
    connection.settings.type === 'ORACLE' && !connection.isOn('STRICT_NUMBER_38_INTERPRETATION')
  );
}

/** The field that Kettle makes of a column. */
export function kettleColumn(name: string, jdbc: JdbcColumn, connection: Connection): Column {
  const { type, size = -1, scale = 0 } = jdbc;
  switch (type) {
    case 'VARCHAR':
      return column(name, 'String', { length: size });
    case 'CLOB':
      return column(name, 'String', { length: CLOB_LENGTH });
    case 'TINYINT':
    case 'SMALLINT':
    case 'INTEGER':
    case 'BIGINT':
      return type === 'BIGINT' && jdbc.unsigned
        ? column(name, 'BigNumber', { length: 16, precision: 0 })
        : column(name, 'Integer', { length: INTEGER_LENGTHS[type], precision: 0 });
    case 'DECIMAL':
      if (size === 38 && scale === 0 && hasWideIntegers(connection)) {
        return column(name, 'Integer', { length: 38, precision: 0 });
      }
      return { ...numberColumn(name, jdbc), sqlType: type };
    case 'DOUBLE':
      return numberColumn(name, jdbc);
    case 'TIMESTAMP':
      return connection.isOn('SUPPORTS_TIMESTAMP_DATA_TYPE')
        ? column(name, 'Timestamp', { length: scale })
        : column(name, 'Date', { length: scale, sqlType: type });
    case 'DATE':
      return column(name, 'Date', { sqlType: jdbc.isTime ? 'TIME' : type });
    case 'BOOLEAN':
      return column(name, 'Boolean');
    case 'BINARY':
      return column(name, 'Binary', { precision: 0 });
    case 'OTHER':
      return column(name, 'String');
  }
}

/** Kettle calls a column without a name Field2 if it is the first, and so on. */
export function resultLayout(columns: readonly Column[]): Layout {
  return Layout.of(
    columns.map((found, at) => (found.name.trim() ? found : { ...found, name: `Field${at + 2}` })),
  );
}
