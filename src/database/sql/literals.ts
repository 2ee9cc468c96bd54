/** Values as they are written in a file of SQL statements. */
import { defineMend } from '../../core/guards';
import type { Column } from '../../core/values/column';
import { dateFormatter } from '../../core/values/date-format';
import { Decimal } from '../../core/values/decimal';
import { wholeFormatter } from '../../core/values/format';
import { SECONDS_MASK } from '../../core/values/standard-masks';
import { isTemporal, type Timestamp, type Value } from '../../core/values/value';
import type { Dialect } from '../dialect';

const SQL_NUMBER = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;

const keepsBackslashes = defineMend({
  kind: 'unescaped-values',
  sentence: 'a backslash is escaped where the database would take it for an escape',
});

const writesPlainNumber = defineMend({
  kind: 'unescaped-values',
  sentence: "a number is written in SQL's notation where its mask would give something else",
});

function textLiteral(text: string, dialect: Dialect): string {
  const escaped = dialect.literal(text);
  const inKettle = text.includes('\\') ? dialect.literal(text, true) : escaped;
  return escaped === inKettle || keepsBackslashes.applies() ? escaped : inKettle;
}

/** Writes a value that is not null. */
export function literalWriter(
  column: Column,
  dialect: Dialect,
  dateMask: string,
): (value: Value) => string {
  const format = wholeFormatter(column);
  if (column.type === 'Binary') {
    return (value) =>
      `${dialect.family === 'postgres' ? "'\\x" : "X'"}${(value as Buffer).toString('hex')}'`;
  }
  if (column.type === 'String' || column.type === 'Boolean') {
    return (value) => textLiteral(format(value) ?? '', dialect);
  }
  if (!isTemporal(column.type)) {
    const groupsByPoints = column.grouping === '.' && Boolean(column.mask?.includes(','));
    return (value) => {
      const text = format(value) ?? '';
      const isSound = SQL_NUMBER.test(text) && !(groupsByPoints && text.includes('.'));
      if (isSound || !writesPlainNumber.applies()) {
        return text;
      }
      return value instanceof Decimal ? value.toPlainString() : String(value);
    };
  }
  const isOracle = !dateMask && dialect.family === 'oracle';
  const write = dateMask || isOracle ? dateFormatter(dateMask || SECONDS_MASK) : format;
  return (time) =>
    isOracle
      ? `TO_DATE('${write(time as Timestamp)}', 'YYYY/MM/DD HH24:MI:SS')`
      : `'${write(time as Timestamp)}'`;
}
