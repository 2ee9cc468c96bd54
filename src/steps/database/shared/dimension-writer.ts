import type { Step } from '../../../core/engine/step';
import { count, DataError, KettleError } from '../../../core/errors';
import type { Mapped } from '../../../core/model/table-use';
import { column } from '../../../core/values/column';
import type { Key } from '../../../core/values/compare';
import type { Integer, Row } from '../../../core/values/value';
import type { Outcome } from '../../../database/driver';
import { rowsBefore } from '../../../database/progress';
import { isFatal } from './row-writer';
import type { Operation, Table } from './table';
import { keySource, type KeySource, type TechnicalKey } from './technical-keys';
import type { WarehouseOptions } from './warehouse-options';
import { inGivenOrder, inRounds, sendInOrder, sendInSets, type Write } from './writes';

interface Waiting extends Write {
  /** That of the step's row. */
  readonly number: number;
  /** The same for the writes that depend on each other; undefined if it may depend on any. */
  readonly entry: Key | undefined;
  /** Takes the key that the database gives the row. */
  readonly awaited?: { key?: Integer };
  /** A commit follows it. */
  commits?: boolean;
}

/**
 * Writes to a dimension table. Where it is safe, the writes wait for `flush`, and then go together.
 * The commits stay where they would have been.
 */
export class DimensionWriter {
  private readonly keys: KeySource;
  private readonly operations: Operation[];
  /** Whether writes can be undone and tried again without a trace. */
  private readonly retries: boolean;
  private readonly mayWait: boolean;
  private readonly changed: Mapped[] = [];
  private waiting: Waiting[] = [];
  private rowNumber = 0;
  private entry: Key | undefined;
  private uncommitted = 0;

  /** Rows to insert have `width` values, and get their key as one more. */
  constructor(
    step: Step,
    private readonly table: Table,
    private readonly options: WarehouseOptions,
    values: readonly Mapped[],
    width: number,
  ) {
    const key = {
      column: options.keyColumn,
      field: { ...column(options.keyColumn, 'Integer'), index: width },
    };
    this.keys = keySource(step, table, options, key, values);
    this.operations = [this.keys.inserter];
    this.retries = this.keys.isCounted && table.retryTest([key, ...values])([]);
    this.mayWait =
      !step.hasErrorHop && (this.retries || (options.commitSize > 0 && table.database.pipelines));
  }

  /** A kind of update. They are best declared in the order in which a row needs them. */
  updater(...[values, filter]: Parameters<Table['updater']>): Operation {
    const operation = this.table.updater(values, filter, { distinct: true });
    this.operations.push(operation);
    this.changed.push(...values);
    return operation;
  }

  /** The writes that follow are for this row of the step. `entry` comes from `LookAhead.wrote`. */
  turnTo(rowNumber: number, entry: Key | undefined): void {
    this.rowNumber = rowNumber;
    this.entry = entry;
  }

  /** A key that the database makes is known after the next `flush`. */
  async insert(row: Row): Promise<TechnicalKey> {
    const { next, inserter } = this.keys;
    await this.begin();
    if (!next) {
      const awaited = {};
      await this.write(inserter, row, awaited);
      return awaited;
    }
    const key = await next();
    await this.write(inserter, [...row, key]);
    return key;
  }

  update(operation: Operation, row: Row): Promise<void> | undefined {
    return this.write(operation, row);
  }

  /**
   * Commits if that is due. It comes between rows, so that a new version and the end of the old one
   * are never parted.
   */
  settle(): Promise<void> | undefined {
    if (this.uncommitted === 0 || this.uncommitted < this.options.commitSize) {
      return undefined;
    }
    this.uncommitted = 0;
    const last = this.waiting.at(-1);
    if (!last) {
      return this.table.database.commit();
    }
    last.commits = true;
    return undefined;
  }

  async flush(): Promise<void> {
    const waiting = this.waiting;
    this.waiting = [];
    if (!this.retries) {
      return this.sendEach(waiting);
    }
    const committed = waiting.findLastIndex(({ commits }) => commits) + 1;
    await this.sendTogether(waiting.slice(0, committed));
    await this.sendTogether(waiting.slice(committed));
  }

  begin(): Promise<void> | undefined {
    return this.options.commitSize > 0 ? this.table.database.begin() : undefined;
  }

  private write(
    operation: Operation,
    row: Row,
    awaited?: Waiting['awaited'],
  ): Promise<void> | undefined {
    const write = { operation, row, number: this.rowNumber, entry: this.entry, awaited };
    this.uncommitted++;
    if (!this.mayWait) {
      return this.sendOne(write);
    }
    this.waiting.push(write);
    return undefined;
  }

  private async sendOne(write: Waiting): Promise<void> {
    await this.begin();
    const outcome = await write.operation.one(write.row).catch((error: unknown) => {
      this.uncommitted--;
      throw error;
    });
    this.takeKey(write, outcome);
  }

  private takeKey({ awaited }: Waiting, { key }: Outcome): void {
    if (awaited && key === undefined) {
      throw new KettleError(`${this.table.name} gave no generated key`);
    }
    if (awaited) {
      awaited.key = key;
    }
  }

  private async sendTogether(writes: readonly Waiting[]): Promise<void> {
    const { database } = this.table;
    if (writes.length <= 1) {
      return this.sendEach(writes);
    }
    await database.begin();
    try {
      await database.attempt(async () => sendInSets(database, await this.groupsOf(writes)));
    } catch (error) {
      if (isFatal(error)) {
        throw error;
      }
      if (this.options.commitSize <= 0) {
        await database.commit();
      }
      // A statement for each write gets the server's own verdict, and shows the row at fault.
      return this.sendEach(writes);
    }
    if (writes[writes.length - 1].commits || this.options.commitSize <= 0) {
      await database.commit();
    }
  }

  private async groupsOf(writes: readonly Waiting[]): Promise<Write[][]> {
    const { options, keys } = this;
    const mayReorder =
      writes.some(({ operation }) => operation !== keys.inserter) &&
      writes.every(({ entry }) => entry !== undefined) &&
      (await this.table.mayReorder(this.changed, [[{ column: options.keyColumn }], options.keys]));
    return mayReorder
      ? inRounds(writes, this.operations, ({ entry }) => entry as Key)
      : inGivenOrder(writes, keys.inserter);
  }

  /** Those up to each commit go in one round trip, where the driver tells which of them fails. */
  private async sendEach(writes: readonly Waiting[]): Promise<void> {
    const { database } = this.table;
    const pipelines = database.pipelines && this.options.commitSize > 0;
    let first = 0;
    for (const [at, { commits }] of writes.entries()) {
      if (pipelines && !commits && at < writes.length - 1) {
        continue;
      }
      const part = writes.slice(first, (first = at + 1));
      await this.begin();
      const outcomes = await sendInOrder(database, part).catch((error: unknown) => {
        const failed = part[rowsBefore(error) ?? -1];
        throw failed && !isFatal(error)
          ? DataError.from(error, { where: `row ${count(failed.number)}` })
          : error;
      });
      part.forEach((write, index) => this.takeKey(write, outcomes[index]));
      if (commits) {
        await database.commit();
      }
    }
  }
}
