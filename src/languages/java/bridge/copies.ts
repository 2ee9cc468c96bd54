/**
 * Arrays and dates exist on both sides, as our code reads them directly. When it touches one after
 * a call, Java is asked for its changes, and the next call takes ours along. So a call costs the
 * same however many of them either side keeps.
 */
import { JavaDate } from '../library/dates';
import { toBuffer } from '../objects';
import { refuse } from '../refusals';
import { watch, type Watcher, watcherOf } from '../touch';
import { KeptArrays } from './kept-arrays';

export type Copied = unknown[] | Int8Array | JavaDate;

/** Up to these many bytes, a loop is quicker than a call that compares them. */
const MOST_TO_LOOP = 100;

export const isCopied = (value: unknown): value is Copied =>
  Array.isArray(value) || value instanceof Int8Array || value instanceof JavaDate;

function stateOf(value: Copied): unknown[] | Int8Array {
  return value instanceof JavaDate ? [value.heldMillis, value.heldNanos] : value;
}

class Copy implements Watcher {
  /** Its state when both sides were last alike. */
  seen: unknown[] | Int8Array = [];
  /** The number of the last call whose changes it has. */
  lastCall = 0;

  constructor(
    readonly value: Copied,
    readonly owner: Copies,
  ) {}

  beforeUse(): void {
    this.owner.use(this);
  }
}

export class Copies {
  readonly kept = new KeptArrays();
  private calls = 0;
  private touched = new Set<Copied>();

  /** `fetch` brings over what Java has changed in one. */
  constructor(private readonly fetch: (value: Copied) => void) {}

  /** Whether Java has it. */
  has(value: Copied): boolean {
    return this.find(value) !== undefined;
  }

  use(copy: Copy): void {
    if (copy.lastCall !== this.calls) {
      this.fetch(copy.value);
      copy.lastCall = this.calls;
    }
    this.touched.add(copy.value);
  }

  /** Those that our code may have changed since the last call. */
  takeTouched(): ReadonlySet<Copied> {
    const { touched } = this;
    if (touched.size > 0) {
      this.touched = new Set();
    }
    return touched;
  }

  /** A call may have changed any of them, and tells of the `compared` ones only. */
  noteCall(compared: Iterable<Copied>): void {
    this.calls++;
    for (const value of compared) {
      this.noteAlike(value);
    }
  }

  noteAlike(value: Copied): void {
    const copy = this.find(value) ?? new Copy(value, this);
    copy.seen = stateOf(value).slice();
    copy.lastCall = this.calls;
    watch(value, copy);
    this.kept.noteShared(value);
  }

  /** False for one that Java does not have yet. */
  hasChanged(value: Copied): boolean {
    const before = this.find(value)?.seen;
    if (!before) {
      return false;
    }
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

  private find(value: Copied): Copy | undefined {
    const copy = watcherOf(value) as Copy | undefined;
    if (copy && copy.owner !== this) {
      refuse('passing an array or date of one JVM to another');
    }
    return copy;
  }
}
