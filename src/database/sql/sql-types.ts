import type { JdbcType } from '../jdbc-types';

const NUMBERS: Readonly<Record<Exclude<JdbcType, 'OTHER'>, readonly number[]>> = {
  VARCHAR: [1, 12, -1, -9],
  CLOB: [2005, 2011],
  TINYINT: [-6],
  SMALLINT: [5],
  INTEGER: [4],
  BIGINT: [-5],
  DECIMAL: [2, 3],
  DOUBLE: [6, 7, 8],
  DATE: [91, 92],
  TIMESTAMP: [93],
  BOOLEAN: [16, -7],
  BINARY: [-2, -3, -4, 2004],
};

/** JDBC and ODBC number their types alike. */
export function sqlTypeNumbered(number: number): JdbcType {
  return (
    (Object.keys(NUMBERS) as (keyof typeof NUMBERS)[]).find((type) =>
      NUMBERS[type].includes(number),
    ) ?? 'OTHER'
  );
}

/** Of the two that count as `DATE`, the time of day. */
export const isTimeNumber = (number: number): boolean => number === 92;
