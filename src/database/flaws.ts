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
  /** Another table can be given a `skipped` time unharmed. */
  readonly kind: 'garbled' | 'skipped';
  /** Trips its guard, and leaves Kettle's values in the rows. */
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
  const flaws = (garbled ?? []).map(({ at, text }): Flaw => ({
    at,
    kind: 'garbled',
    settle: () => badBytes.trip({ field: layout.at(at).name, text, encoding: 'UTF-8' }),
  }));
  for (const { index: at, name, type } of layout.fields) {
    if (!isTemporal(type) || !hasReadSkippedTime()) {
      continue;
    }
    const found = rows.filter(
      (row) => row[at] !== null && isSkipped(millisOf(row[at] as Timestamp)),
    );
    if (found.length > 0) {
      const settle = (): void =>
        found.forEach((row) => (row[at] = movedTime(row[at] as Timestamp, name)));
      flaws.push({ at, kind: 'skipped', settle });
    }
  }
  return flaws;
}
