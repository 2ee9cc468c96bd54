import type { Step } from '../../../core/engine/step';
import { count, DataError, KettleError } from '../../../core/errors';
import { column } from '../../../core/values/column';
import { type Integer, type Row, wrapInteger } from '../../../core/values/value';
import type { Prepared } from '../../../database/driver';
import type { Mapped } from '../../../core/model/table-use';
import { rowsBefore } from '../../../database/progress';
import type { Operation, Table } from './table';
import { firstInteger, sequenceReader } from '../../../database/sql/sequence';
import { isFatal } from './row-writer';
import { generatesKeys, type WarehouseOptions } from './warehouse-options';

function usesSequence({ keySource }: WarehouseOptions, { database }: Table): boolean {
  return keySource === 'sequence' && database.dialect.nextValue !== undefined;
}

function keyMaker(step: Step, table: Table, options: WarehouseOptions): () => Promise<Integer> {
  const { database } = table;
  if (usesSequence(options, table)) {
    const next = sequenceReader(database, options.schema, options.sequence);
    return async () => (await next(1))[0];
  }
  const key = database.connection.quote(options.keyColumn);
  const start = async (): Promise<{ last: bigint }> => ({
    last: BigInt(firstInteger(await database.run(`SELECT MAX(${key}) FROM ${table.name}`)) ?? 0),
  });
  // The steps and copies that fill one table share its counter.
  const name = `highest key of ${database.connection.place} ${table.name}.${key}`;
  return async () => wrapInteger(++(await step.run.shared(name, start)).last);
}

/**
 * Writes to a dimension table. New rows whose keys we make wait until anything else is to be done,
 * and then go together.
 */
export class DimensionWriter {
  /** That of the step's row in hand. */
  rowNumber = 0;
  private readonly nextKey: (() => Promise<Integer>) | undefined;
  private readonly inserter: Operation;
  private readonly keyed: Prepared;
  private readonly mayWait: boolean;
  private waiting: { readonly row: Row; readonly number: number }[] = [];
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
    this.nextKey = generatesKeys(options, table.database)
      ? undefined
      : keyMaker(step, table, options);
    this.inserter = table.inserter([key, ...values]);
    this.keyed = table.insertion(values, { returnsKey: options.keyColumn });
    // Rows behind one that fails must not have used up a sequence.
    const leavesNoTrace = !usesSequence(options, table) && table.retryTest([key, ...values])([]);
    this.mayWait = options.commitSize > 0 && !step.hasErrorHop && leavesNoTrace;
  }

  async insert(row: Row): Promise<Integer> {
    await this.begin();
    const key = this.nextKey ? await this.nextKey() : (await this.keyed.run(row)).key;
    if (key === undefined) {
      throw new KettleError(`${this.table.name} gave no generated key`);
    }
    if (this.nextKey && this.mayWait) {
      this.waiting.push({ row: [...row, key], number: this.rowNumber });
    } else if (this.nextKey) {
      await this.inserter.one([...row, key]);
    }
    this.uncommitted++;
    return key;
  }

  async update(operation: Operation, row: Row): Promise<void> {
    await this.begin();
    await this.flush();
    await operation.one(row);
    this.uncommitted++;
  }

  /**
   * Commits if that is due. It comes between rows, so that a new version and the end of the old one
   * are never parted.
   */
  async settle(): Promise<void> {
    if (this.uncommitted === 0 || this.uncommitted < this.options.commitSize) {
      return;
    }
    await this.flush();
    await this.table.database.commit();
    this.uncommitted = 0;
  }

  async flush(): Promise<void> {
    const waiting = this.waiting.splice(0);
    const rows = waiting.map(({ row }) => row);
    try {
      if (rows.length > 0) {
        await this.table.database.attempt(() => this.inserter.many(rows));
      }
    } catch (error) {
      if (isFatal(error)) {
        throw error;
      }
      // A statement for each row gets the server's own verdict, and shows the row at fault.
      await this.inserter.each(rows).catch((again: unknown) => {
        const failed = waiting[rowsBefore(again) ?? -1];
        throw failed && !isFatal(again)
          ? DataError.from(again, { where: `row ${count(failed.number)}` })
          : again;
      });
    }
  }

  async begin(): Promise<void> {
    if (this.options.commitSize > 0) {
      await this.table.database.begin();
    }
  }
}
