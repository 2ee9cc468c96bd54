/** Writes many rows at once, with the outcome of writing them one by one. */
import type { Batches } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import {
  count,
  DataError,
  type DataErrorDetails,
  KettleError,
  messageOf,
} from '../../../core/errors';
import type { Row } from '../../../core/values/value';
import { DatabaseError } from '../../../database/connections/shared-connection';
import type { Database } from '../../../database/database';
import { rowsBefore } from '../../../database/progress';
import { withPlainTimes } from './storing';

/** What is to be done for a row. */
export interface Change {
  readonly row: Row;
  /** It counts towards the commit size. */
  readonly writes: boolean;
}

export interface Work<C extends Change> {
  /**
   * Decides on the first row at least, and on as many more as do not depend on what is done for
   * those before. It only reads.
   */
  plan(rows: readonly Row[], keepsOrder: boolean): Promise<C[]> | C[];
  apply(changes: readonly C[], keepsOrder: boolean): Promise<unknown>;
  /** Applies the changes by `sendStepwise`. Without it, a refusal undoes the changes before it. */
  readonly applyStepwise?: (changes: readonly C[]) => Promise<unknown>;
  /** Counts a change that has been applied, and passes its row on or rejects it. */
  done(change: C, number: number): void;
  /**
   * Deals with a row that the database refused. By default it goes to the error hop, or fails the
   * step.
   */
  refused?(row: Row, error: unknown, number: number): void;
  /** Hears of each commit. */
  committed?(): void;
  /** Whether rows may be handled together. */
  together(): boolean;
  /**
   * Whether undoing the work for these rows leaves no trace, such as a gap in generated keys. If not,
   * `apply` must keep their order, and a tolerant step takes them stepwise or one by one.
   */
  retries(rows: readonly Row[]): boolean;
  /** Whether what was done for several rows can be undone, to find the one at fault. */
  readonly undoable: boolean;
  /** `plan` may ask the database. */
  readonly looksUp?: boolean;
  /** A refused row does not end the step. */
  readonly tolerant: boolean;
  /** 0 commits each row by itself. */
  readonly commitSize: number;
}

export const isFatal = (error: unknown): boolean => error instanceof DatabaseError && error.fatal;

/** Like `step.reject`, but a lost session or transaction always fails the step. */
export function rejectRow(
  step: Step,
  row: Row,
  error: unknown,
  number: number,
  details: DataErrorDetails = {},
): void {
  if (isFatal(error)) {
    throw error;
  }
  step.reject(
    withPlainTimes(step, row),
    error,
    step.hasErrorHop ? details : { ...details, where: `row ${count(number)}` },
  );
}

/** A group that fails is undone, and tried again in so many smaller ones. */
const PARTS = 8;
/**
 * Where rows are often refused, they are sent stepwise: few at first, and twice as many after each
 * success. Beyond the long stride they go in groups again, if they may.
 */
const SHORT_STRIDE = 2;
const LONG_STRIDE = 128;
const LONGEST_STRIDE = 1024;

export class RowWriter<C extends Change> {
  private uncommitted = 0;
  private seen = 0;
  private stride = LONGEST_STRIDE;

  constructor(
    private readonly step: Step,
    private readonly database: Database,
    private readonly work: Work<C>,
  ) {}

  /** Commits the last rows. */
  async commit(): Promise<void> {
    await this.database.commit();
    this.uncommitted = 0;
    this.work.committed?.();
  }

  private async writeOne(row: Row): Promise<void> {
    const { database, work } = this;
    let change: C;
    const handle = async (): Promise<C> => {
      const [planned] = await work.plan([row], true);
      await work.apply([planned], true);
      return planned;
    };
    if (work.commitSize > 0) {
      await database.begin();
    }
    try {
      change = await (work.tolerant ? database.guard(handle) : handle());
    } catch (error) {
      return this.refuse(row, error);
    }
    work.done(change, ++this.seen);
    if (change.writes && ++this.uncommitted >= work.commitSize) {
      await this.commit();
    }
  }

  /** Writes the first of the rows, up to a commit or a refusal, and gives their number. */
  private async writeStepwise(
    rows: readonly Row[],
    apply: NonNullable<Work<C>['applyStepwise']>,
  ): Promise<number> {
    const { database, work } = this;
    const plan = async (): Promise<C[]> => work.plan(rows, true);
    let changes: C[] = [];
    let refusal: { readonly row: Row; readonly error: unknown } | undefined;
    await database.begin();
    try {
      changes = await (work.looksUp ? database.guard(plan) : plan());
      changes.length = this.reach(changes, true);
      await apply(changes);
      this.stride = Math.min(2 * this.stride, LONGEST_STRIDE);
    } catch (error) {
      const before = changes.length > 0 ? rowsBefore(error) : undefined;
      if (isFatal(error) || this.step.signal.aborted) {
        throw error;
      }
      this.stride = SHORT_STRIDE + (before ?? 0);
      if (before === undefined) {
        await this.writeOne(rows[0]);
        return 1;
      }
      refusal = { row: changes[before].row, error };
      changes.length = before;
    }
    await this.finish(changes);
    if (refusal) {
      this.refuse(refusal.row, refusal.error);
    }
    return changes.length + (refusal ? 1 : 0);
  }

  private async finish(changes: readonly C[]): Promise<void> {
    for (const change of changes) {
      this.work.done(change, ++this.seen);
      if (change.writes) {
        this.uncommitted++;
      }
    }
    if (this.uncommitted >= this.work.commitSize) {
      await this.commit();
    }
  }

  private refuse(row: Row, error: unknown): void {
    const { step, work } = this;
    if (!work.refused || isFatal(error) || step.signal.aborted) {
      return rejectRow(step, row, error, ++this.seen);
    }
    return work.refused(row, error, ++this.seen);
  }

  async write(rows: readonly Row[]): Promise<void> {
    const { database, work } = this;
    const keepsOrder = !work.undoable || !work.retries(rows);
    const mayGroup = !(keepsOrder && work.tolerant);
    const maySendStepwise =
      work.tolerant &&
      work.undoable &&
      work.commitSize > 0 &&
      database.pipelines &&
      database.dialect.savepoint;
    const stepwise = maySendStepwise ? work.applyStepwise : undefined;
    let planned: C[] = [];
    for (let at = 0; at < rows.length;) {
      const isCareful = keepsOrder || this.stride <= LONG_STRIDE;
      if (planned.length === 0 && stepwise && isCareful && work.together()) {
        at += await this.writeStepwise(rows.slice(at, at + this.stride), stepwise);
        continue;
      }
      if (planned.length === 0 && (at === rows.length - 1 || !mayGroup || !work.together())) {
        await this.writeOne(rows[at++]);
        continue;
      }
      let size = rows.length - at;
      const handle = async (): Promise<void> => {
        if (planned.length === 0) {
          planned = await work.plan(at === 0 ? rows : rows.slice(at), keepsOrder);
        }
        size = this.reach(planned, keepsOrder);
        await work.apply(size === planned.length ? planned : planned.slice(0, size), keepsOrder);
      };
      await database.begin();
      try {
        await (work.undoable ? database.attempt(handle) : handle());
      } catch (error) {
        if (keepsOrder) {
          this.failAtKnownRow(planned.slice(0, size), error);
        }
        await this.retry(rows.slice(at, at + size), error);
        at += size;
        planned = [];
        continue;
      }
      at += size;
      await this.finish(planned.splice(0, size));
    }
  }

  /**
   * How many of the changes to apply at once: up to the last place among them where a commit is
   * due, or with `keepsOrder` the first, so that a failure undoes nothing that was to be kept.
   */
  private reach(changes: readonly C[], keepsOrder: boolean): number {
    const { commitSize } = this.work;
    if (commitSize <= 0) {
      return keepsOrder ? 1 : changes.length;
    }
    let writes = this.uncommitted;
    let reach = changes.length;
    for (let at = 0; at < changes.length; at++) {
      if (!changes[at].writes || ++writes % commitSize !== 0) {
        continue;
      }
      reach = at + 1;
      if (keepsOrder) {
        break;
      }
    }
    return reach;
  }

  /** Ends the step without a second try, if the driver has told which row it was. */
  private failAtKnownRow(changes: readonly C[], error: unknown): void {
    const before = changes.length === 1 ? 0 : rowsBefore(error);
    if (before === undefined || before >= changes.length) {
      return;
    }
    for (const change of changes.slice(0, before)) {
      this.work.done(change, ++this.seen);
    }
    this.refuse(changes[before].row, error);
    throw error;
  }

  private async retry(rows: readonly Row[], error: unknown): Promise<void> {
    if (isFatal(error) || this.step.signal.aborted) {
      throw error;
    }
    if (!this.work.undoable) {
      const where = `rows ${count(this.seen + 1)} to ${count(this.seen + rows.length)}`;
      throw error instanceof DataError
        ? error
        : new KettleError(`${where}: ${messageOf(error)}`, { cause: error });
    }
    if (this.work.commitSize <= 0) {
      await this.database.commit();
    }
    if (rows.length <= LONG_STRIDE) {
      this.stride = Math.min(this.stride, rows.length);
    }
    const size = Math.ceil(rows.length / PARTS);
    for (let at = 0; at < rows.length; at += size) {
      await this.write(rows.slice(at, at + size));
    }
  }
}

/**
 * Waits for the first row, and gives all rows; undefined if there are none. A step without rows
 * leaves its table alone.
 */
export async function whenBegun(batches: Batches): Promise<Batches | undefined> {
  const input = batches[Symbol.asyncIterator]();
  const first = await input.next();
  if (first.done) {
    return undefined;
  }
  return (async function* () {
    for (let next: IteratorResult<Row[]> = first; !next.done; next = await input.next()) {
      yield next.value;
    }
  })();
}
