/**
 * A column without a zone can hold a time that the run's zone skips, such as 02:30 on the day that
 * summer time begins. No instant stands for it, and Kettle takes that of 03:30. We add half a
 * millisecond to that, by which a table can be given 02:30 again. See flaws.ts for all other uses.
 */
import { DAY } from '../../core/values/calendar';
import { NanoTime, type Timestamp } from '../../core/values/value';
import type { Zone } from '../../core/values/zone';

const MARK = 0.5;
let hasRead = false;

/** Until then, no row needs to be searched for one. */
export const hasReadSkippedTime = (): boolean => hasRead;

export const isSkipped = (millis: number): boolean => !Number.isInteger(millis);

/** `time` is what the zone has made of `wallClock`. */
export function markedIfSkipped(time: Timestamp, wallClock: number, zone: Zone): Timestamp {
  const instant = zone.instantOf(wallClock);
  if (instant + zone.offsetAt(instant) === wallClock) {
    return time;
  }
  hasRead = true;
  return typeof time === 'number' ? time + MARK : new NanoTime(time.millis + MARK, time.extraNanos);
}

/** The offset that gives the clock's time as it was read. */
export function clockOffset(millis: number, zone: Zone): number {
  if (!isSkipped(millis)) {
    return zone.offsetAt(millis);
  }
  const instant = Math.floor(millis);
  const before = zone.offsetAt(instant - DAY);
  return zone.instantOf(instant + before) === instant ? before : zone.offsetAt(instant);
}

export function unmarked(time: Timestamp): Timestamp {
  return typeof time === 'number'
    ? Math.floor(time)
    : new NanoTime(Math.floor(time.millis), time.extraNanos);
}
