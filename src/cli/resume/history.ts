/** What of a failed run counts as finished. */
import {
  type CallRecord,
  type EntryName,
  type EntryRecord,
  type JobRecord,
  keyOfCall,
  keyOfNext,
  ROOT,
  type RowsRecord,
  type StateRecord,
} from './records';

/** An entry that is to run, after the entries that lead to its job. */
export type Way = readonly { readonly entry: string; readonly call?: number }[];

const hasError = ({ result }: EntryRecord): boolean => result.isFaulty && result.errors > 0;

export class History {
  readonly jobs = new Map<string, JobRecord>();
  readonly entries = new Map<string, EntryRecord>();
  readonly calls = new Map<string, CallRecord>();
  readonly rows = new Map<number, RowsRecord[]>();
  /** For an entry or a job, the keys of the entries that came next. */
  private readonly followers = new Map<string, string[]>();
  /** For an entry, the keys of its calls. */
  private readonly callsOf = new Map<string, Set<string>>();

  /** It forgets the entries that caused the failure, and those that only dealt with it. */
  constructor(records: readonly StateRecord[]) {
    const deciders: string[] = [];
    for (const record of records) {
      if (record.type === 'decider') {
        deciders.push(record.key);
      } else {
        this.add(record);
      }
    }
    const deadEnds = [...this.entries.values()].filter(
      (one) => deciders.includes(one.key) || (hasError(one) && !this.hasLedOn(one)),
    );
    for (const cause of deadEnds.map((one) => this.causeOf(one))) {
      // A call that failed goes on where it was.
      if (cause.result.success) {
        this.forgetCalls(cause.key);
      }
      this.entries.delete(cause.key);
      this.forgetAfter(cause.key);
    }
  }

  /** What is left, in an order in which it can be read again. */
  get records(): StateRecord[] {
    const finished = [...this.entries.values(), ...this.calls.values()];
    const numbers = new Set(finished.map(({ result }) => result.rows));
    const rows = [...this.rows].flatMap(([number, parts]) => (numbers.has(number) ? parts : []));
    return [...rows, ...this.jobs.values(), ...finished];
  }

  /** Where a resumed run would go on. */
  openWays(job = ROOT): Way[] {
    const ways: Way[] = [];
    const open = (after: string, next: readonly EntryName[] = []): [string, string][] =>
      next.map(([name], at): [string, string] => [keyOfNext(after, at), name]).reverse();
    const stack = open(job, this.jobs.get(job)?.next);
    for (let top = stack.pop(); top; top = stack.pop()) {
      const [key, entry] = top;
      const finished = this.entries.get(key);
      if (finished) {
        stack.push(...open(key, finished.next));
        continue;
      }
      const call = this.finishedCalls(key);
      const inner = this.openWays(keyOfCall(key, call));
      const here = { entry, ...(call > 0 && { call }) };
      ways.push(...(inner.length > 0 ? inner.map((way) => [here, ...way]) : [[here]]));
    }
    return ways;
  }

  finishedCalls(entry: string): number {
    let count = 0;
    while (this.calls.has(keyOfCall(entry, count))) {
      count++;
    }
    return count;
  }

  /** Forgets all entries that came after an entry, or in a job. */
  forgetAfter(first: string): void {
    const keys = [first];
    for (const key of keys) {
      for (const follower of this.followers.get(key) ?? []) {
        this.entries.delete(follower);
        this.forgetCalls(follower);
        keys.push(follower);
      }
      this.followers.delete(key);
    }
  }

  private add(record: Exclude<StateRecord, { type: 'decider' }>): void {
    if (record.type === 'rows') {
      const parts = this.rows.get(record.number) ?? [];
      parts.push(record);
      this.rows.set(record.number, parts);
      return;
    }
    if (record.type === 'entry') {
      this.entries.set(record.key, record);
      this.followers.set(record.after, [...(this.followers.get(record.after) ?? []), record.key]);
      return;
    }
    // What happened within a finished call, or in an earlier turn, is no longer needed.
    this.forgetAfter(record.key);
    if (record.type === 'job') {
      this.jobs.set(record.key, record);
    } else {
      this.jobs.delete(record.key);
      this.calls.set(record.key, record);
    }
    if (record.inside) {
      this.callsOf.set(
        record.inside,
        (this.callsOf.get(record.inside) ?? new Set()).add(record.key),
      );
    }
  }

  private forgetCalls(entry: string): void {
    for (const key of this.callsOf.get(entry) ?? []) {
      this.calls.delete(key);
      this.jobs.delete(key);
      this.forgetAfter(key);
    }
    this.callsOf.delete(entry);
  }

  /** Whether anything that comes after it has finished. */
  private hasLedOn({ key, next }: EntryRecord): boolean {
    const hasBegun = (follower: string): boolean => this.callsOf.has(follower);
    return this.followers.has(key) || next.some((_, at) => hasBegun(keyOfNext(key, at)));
  }

  /**
   * The latest entry on the way to a dead end whose other answer could have saved the job. If that
   * came right after errors, the first of those is the cause.
   */
  private causeOf(deadEnd: EntryRecord): EntryRecord {
    const way = [deadEnd];
    for (const { after } of way) {
      const before = this.entries.get(after);
      if (before) {
        way.push(before);
      }
    }
    const turn = way.findIndex(({ couldTurn }) => couldTurn);
    let at = Math.max(turn, 0);
    while (at + 1 < way.length && hasError(way[at + 1])) {
      at++;
    }
    return way[at];
  }
}
