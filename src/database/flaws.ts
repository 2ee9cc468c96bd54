/**
 * Values that a database has given and that a field cannot hold as they are. They do harm only once
 * they are used, so they are noted first and judged by whoever knows their way.
 */
import { defineGuard } from '../core/guards';
import { column } from '../core/values/column';
import { badBytes } from '../core/values/decode';
import { isTemporal, millisOf, type Timestamp } from '../core/values/value';
import type { Rows } from './driver';
import { hasReadSkippedTime, isSkipped, unmarked } from './sql/skipped-time';
import { sqlTimeWriter } from './sql/sql-time';

export interface Flaw {
  /** The number of its column. */
  readonly at: number;
  /** Another table can be given the value unharmed. */
  readonly isStorable: boolean;
  /** Trips its guard, or else leaves Kettle's value in the row. */
  settle(): void;
}

const skippedTime = defineGuard<{ text: string }>({
  kind: 'misread-values',
  fails: 'row',
  sentence: ({ text }) =>
    `${text} lies in the hour that the run's zone skips, and would be moved; ` +
    'run with the zone of the data, such as -timezone=UTC',
});

/** What Kettle makes of a skipped time, if that is allowed. */
export function movedTime(time: Timestamp, field: string): Timestamp {
  const text = sqlTimeWriter(column(field, 'Timestamp'))(time);
  skippedTime.trip({ field, text });
  return unmarked(time);
}

export function flawsIn({ layout, rows, garbled }: Rows): Flaw[] {
  const flaws = (garbled ?? []).map(({ at, text }) => ({
    at,
    isStorable: false,
    settle: () => badBytes.trip({ field: layout.at(at).name, text, encoding: 'UTF-8' }),
  }));
  for (const { index: at, name, type } of hasReadSkippedTime() ? layout.fields : []) {
    for (const row of isTemporal(type) ? rows : []) {
      const time = row[at] as Timestamp | null;
      if (time !== null && isSkipped(millisOf(time))) {
        flaws.push({ at, isStorable: true, settle: () => void (row[at] = movedTime(time, name)) });
      }
    }
  }
  return flaws;
}
