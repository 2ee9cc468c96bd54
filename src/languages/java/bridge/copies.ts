/**
 * Arrays and dates exist on both sides, as our code reads them directly. Those that a call may touch
 * are compared before and after it, and a change on one side is made on the other.
 */
import { nanosOf } from '../../../core/values';
import { JavaDate, JavaTimestamp } from '../library/dates';
import { toBuffer } from '../objects';

export type Copied = unknown[] | Int8Array | JavaDate;

/** An object may keep the arrays that it was given or gave: these many of its first and its last. */
const KEPT_AT_EACH_END = 8;

/** Up to these many bytes, a loop is quicker than a call that compares them. */
const MOST_TO_LOOP = 100;

export const isCopied = (value: unknown): value is Copied =>
  Array.isArray(value) || value instanceof Int8Array || value instanceof JavaDate;

function stateOf(value: Copied): unknown[] | Int8Array {
  if (!(value instanceof JavaDate)) {
    return value;
  }
  return [value.millis, value instanceof JavaTimestamp ? nanosOf(value.time) : 0];
}

export class Copies {
  private readonly seen = new WeakMap<Copied, unknown[] | Int8Array>();
  private readonly kept = new WeakMap<object, readonly Copied[]>();

  /** Notes that both sides are alike now. */
  noteSeen(value: Copied): void {
    this.seen.set(value, stateOf(value).slice());
  }

  hasChanged(value: Copied): boolean {
    const before = this.seen.get(value) ?? [];
    const now = stateOf(value);
    if (now instanceof Int8Array && now.length > MOST_TO_LOOP) {
      return !toBuffer(now).equals(toBuffer(before as Int8Array));
    }
    for (let at = 0; at < now.length; at++) {
      if (!Object.is(now[at], before[at])) {
        return true;
      }
    }
    return false;
  }

  keptBy(holder: object): readonly Copied[] {
    return this.kept.get(holder) ?? [];
  }

  keep(holder: object, values: Iterable<Copied>): void {
    const all = [...new Set([...this.keptBy(holder), ...values])];
    all.splice(KEPT_AT_EACH_END, all.length - 2 * KEPT_AT_EACH_END);
    this.kept.set(holder, all);
  }
}
