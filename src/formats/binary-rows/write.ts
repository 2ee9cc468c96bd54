/** Kettle's binary row format, as cube files and sockets carry it: the layout, then the rows. */
import { type Column, precisionOf } from '../../core/values/column';
import type { Layout } from '../../core/values/layout';
import { defaultLocaleName, localeNamed } from '../../core/values/locale';
import { type Row, TYPE_NUMBERS, type Value } from '../../core/values/value';
import { zoneNamed } from '../../core/values/zone';
import { DataWriter } from './bytes';
import { WRITERS } from './values';

export const TRIMS = ['none', 'left', 'right', 'both'] as const;

function writeColumn(to: DataWriter, column: Column): void {
  const { decimal = localeNamed().decimal, grouping = localeNamed().grouping } = column;
  to.int(TYPE_NUMBERS[column.type]);
  to.int(0);
  to.string(column.name);
  to.int(column.length);
  to.int(precisionOf(column));
  for (const text of [
    column.origin,
    column.comments,
    column.mask,
    decimal,
    grouping,
    column.currency,
  ]) {
    to.string(text || undefined);
  }
  to.int(TRIMS.indexOf(column.trim ?? 'none'));
  to.flag(column.ignoreCase);
  to.string(defaultLocaleName().replace('_', '-'));
  to.flag(column.collatorStrength === undefined);
  to.int(column.collatorStrength ?? 0);
  for (const yes of [column.descending, column.padded, column.lenientDates]) {
    to.flag(yes);
  }
  to.string(column.locale || defaultLocaleName());
  to.string(zoneNamed(column.timeZone).id);
  to.flag(column.lenientNumbers);
}

export function encodeLayout({ columns }: Layout): Buffer {
  const to = new DataWriter();
  to.int(columns.length);
  for (const column of columns) {
    writeColumn(to, column);
  }
  return to.take();
}

/** Its bytes are valid until its next call. */
export function rowEncoder({ columns }: Layout): (rows: readonly Row[]) => Buffer {
  const to = new DataWriter();
  const writers = columns.map(
    ({ type }) => WRITERS[type] as (to: DataWriter, value: Value) => void,
  );
  return (rows) => {
    for (const row of rows) {
      if (writers.length === 0) {
        to.flag(true);
      }
      for (let at = 0; at < writers.length; at++) {
        to.flag(row[at] === null);
        if (row[at] !== null) {
          writers[at](to, row[at]);
        }
      }
    }
    return to.take();
  };
}
