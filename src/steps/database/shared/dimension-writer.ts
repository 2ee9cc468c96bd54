import type { Step } from '../../../core/engine/step';
import { KettleError } from '../../../core/errors';
import { column } from '../../../core/values/column';
import { type Integer, type Row, wrapInteger } from '../../../core/values/value';
import type { Prepared } from '../../../database/driver';
import type { Mapped } from '../../../core/model/table-use';
import type { Operation, Table } from './table';
import { firstInteger, sequenceReader } from '../../../database/sql/sequence';
import { generatesKeys, type WarehouseOptions } from './warehouse-options';

function keyMaker(step: Step, table: Table, options: WarehouseOptions): () => Promise<Integer> {
  const { database } = table;
  if (options.keySource === 'sequence' && database.dialect.nextValue) {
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
  private readonly nextKey: (() => Promise<Integer>) | undefined;
  private readonly inserter: Operation;
  private readonly keyed: Prepared;
  private readonly mayWait: boolean;
  private waiting: Row[] = [];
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
    this.mayWait = options.commitSize > 0 && !step.hasErrorHop && table.traits.plain;
  }

  async insert(row: Row): Promise<Integer> {
    await this.begin();
    const key = this.nextKey ? await this.nextKey() : (await this.keyed.run(row)).key;
    if (key === undefined) {
      throw new KettleError(`${this.table.name} gave no generated key`);
    }
    if (this.nextKey && this.mayWait) {
      this.waiting.push([...row, key]);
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
    if (this.waiting.length > 0) {
      await this.inserter.many(this.waiting.splice(0));
    }
  }

  async begin(): Promise<void> {
    if (this.options.commitSize > 0) {
      await this.table.database.begin();
    }
  }
}
