/** Where the keys of a dimension's new rows come from. */
import type { Step } from '../../../core/engine/step';
import type { Mapped } from '../../../core/model/table-use';
import { type Integer, wrapInteger } from '../../../core/values/value';
import { firstInteger, nextValueQuery, sequenceReader } from '../../../database/sql/sequence';
import { type Operation, operationOf, type Table } from './table';
import { generatesKeys, type WarehouseOptions } from './warehouse-options';

/** An object stands for a key that the database makes, and holds it once the row is written. */
export type TechnicalKey = Integer | { key?: Integer };

export function knownKey(key: TechnicalKey): Integer | undefined {
  return typeof key === 'object' ? key.key : key;
}

export interface KeySource {
  readonly inserter: Operation;
  /** Without it, the outcome of the insert has the key. */
  readonly next?: () => Promise<Integer>;
  /** We count the keys, so a row that is not written uses up nothing in the database. */
  readonly isCounted: boolean;
}

function counter(step: Step, table: Table, keyColumn: string): () => Promise<Integer> {
  const { database } = table;
  const key = database.connection.quote(keyColumn);
  const start = async (): Promise<{ last: bigint }> => ({
    last: BigInt(firstInteger(await database.run(`SELECT MAX(${key}) FROM ${table.name}`)) ?? 0),
  });
  // The steps and copies that fill one table share its counter.
  const name = `highest key of ${database.connection.place} ${table.name}.${key}`;
  let shared: { last: bigint } | undefined;
  return async () => wrapInteger(++(shared ??= await step.run.shared(name, start)).last);
}

export function keySource(
  step: Step,
  table: Table,
  options: WarehouseOptions,
  key: Mapped,
  values: readonly Mapped[],
): KeySource {
  const { database } = table;
  const { schema, sequence, keyColumn } = options;
  const flags = { returnsKey: keyColumn };
  if (generatesKeys(options, database)) {
    return { inserter: operationOf(table.insertion(values, flags)), isCounted: false };
  }
  const inserter = table.inserter([key, ...values]);
  if (options.keySource !== 'sequence' || !database.dialect.nextValue) {
    return { inserter, next: counter(step, table, keyColumn), isCounted: true };
  }
  // A row that goes to an error hop uses up a number, which a refused INSERT need not do.
  if (!database.pipelines || !table.traits.plain || step.hasErrorHop) {
    const read = sequenceReader(database, schema, sequence);
    return { inserter, next: async () => (await read(1))[0], isCounted: false };
  }
  const cells = [`(${nextValueQuery(database, schema, sequence)})`, ...values.map(() => '?')];
  const numbering = database.prepare(
    `INSERT INTO ${table.name} (${table.list([key, ...values])}) VALUES (${cells.join(', ')})`,
    values.map(({ field }) => field),
    flags,
  );
  return { inserter: operationOf(numbering), isCounted: false };
}
