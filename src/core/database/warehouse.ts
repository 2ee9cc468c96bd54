/** What the two kinds of dimension table share: technical keys, and look-ups and inserts that save round trips. */
import type { Step } from '../engine/step';
import { KettleError } from '../errors';
import { choice, connection, expanded, ignored, integer, list, text, type Values } from '../model/options';
import { column } from '../values/column';
import type { Key } from '../values/compare';
import type { Field } from '../values/layout';
import { type Integer, type Row, wrapInteger } from '../values/value';
import type { Database, Prepared } from './database';
import type { Mapped } from './dialect';
import { looseKey } from './keys';
import type { Rows } from './link';
import { firstInteger, sequenceReader } from './sequence';
import type { Finder, Operation, Table } from './table';

export const warehouseOptions = {
  connection: connection(),
  schema: expanded('schema'),
  table: expanded('table'),
  commitSize: integer('commit', 0),
  keys: list('fields/key', {
    field: text('name', { repository: 'lookup_key_name' }),
    column: text('lookup', { repository: 'lookup_key_field' }),
  }),
  keyColumn: text('fields/return/name', { about: 'The technical key.' }),
  keySource: choice('fields/return/creation_method', ['tablemax', 'autoinc', 'sequence'], { lenient: true }),
  sequence: expanded('sequence'),
  usesAutoIncrement: ignored('fields/return/use_autoinc', 'The creation method decides.'),
};
type Options = Values<typeof warehouseOptions>;

export function generatesKeys({ keySource }: Options, { dialect }: Database): boolean {
  return keySource === 'autoinc' && dialect.firstGeneratedKey !== undefined;
}

function keyMaker(step: Step, table: Table, options: Options): () => Promise<Integer> {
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

/** Writes to a dimension table. New rows whose keys we make wait until anything else is to be done, and then go together. */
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
    private readonly options: Options,
    values: readonly Mapped[],
    width: number,
  ) {
    const key = { column: options.keyColumn, field: { ...column(options.keyColumn, 'Integer'), index: width } };
    this.nextKey = generatesKeys(options, table.database) ? undefined : keyMaker(step, table, options);
    this.inserter = table.inserter([key, ...values]);
    this.keyed = table.insertion(values, { returnsKey: options.keyColumn });
    this.mayWait = options.commitSize > 0 && !step.hasErrorHop && table.traits.plain;
  }

  async insert(row: Row): Promise<Integer> {
    await this.begin();
    const key = this.nextKey ? await this.nextKey() : (await this.keyed.run(row)).key;
    if (key === undefined) throw new KettleError(`${this.table.name} gave no generated key`);
    if (this.nextKey && this.mayWait) this.waiting.push([...row, key]);
    else if (this.nextKey) await this.inserter.one([...row, key]);
    this.uncommitted++;
    return key;
  }

  async update(operation: Operation, row: Row): Promise<void> {
    await this.begin();
    await this.flush();
    await operation.one(row);
    this.uncommitted++;
  }

  /** Commits if that is due. It comes between rows, so that a new version and the end of the old one are never parted. */
  async settle(): Promise<void> {
    if (this.uncommitted === 0 || this.uncommitted < this.options.commitSize) return;
    await this.flush();
    await this.table.database.commit();
    this.uncommitted = 0;
  }

  async flush(): Promise<void> {
    if (this.waiting.length > 0) await this.inserter.many(this.waiting.splice(0));
  }

  async begin(): Promise<void> {
    if (this.options.commitSize > 0) await this.table.database.begin();
  }
}

/** Looks up a batch ahead, and asks again for a row whose answer a write since then may have changed. */
export class LookAhead {
  private answers = new Map<Row, Rows>();
  private readonly written = new Set<Key>();
  private readonly writtenIds = new Set<string>();
  private wroteOddKey = false;
  private readonly keyOf: (row: Row) => Key;

  /** The first column that `finder` gives is the technical key. */
  constructor(
    private readonly finder: Finder,
    private readonly keys: readonly Field[],
    private readonly flush: () => Promise<void> | undefined,
  ) {
    this.keyOf = looseKey(keys);
  }

  async load(rows: readonly Row[]): Promise<void> {
    const results = rows.length > 0 ? await this.finder.many(rows) : [];
    this.answers = new Map(rows.map((row, at) => [row, results[at]]));
    this.written.clear();
    this.writtenIds.clear();
    this.wroteOddKey = false;
  }

  async find(row: Row): Promise<Rows> {
    const answer = this.answers.get(row);
    if (answer && (this.written.size === 0 || this.stillHolds(row, answer))) return answer;
    await this.flush();
    return this.finder.one(row);
  }

  /** `id` is the technical key that was found for the row, if any. */
  wrote(row: Row, id?: Integer): void {
    this.written.add(this.keyOf(row));
    this.writtenIds.add(String(id));
    this.wroteOddKey ||= this.isOdd(row);
  }

  private stillHolds(row: Row, answer: Rows): boolean {
    if (this.written.has(this.keyOf(row))) return false;
    return answer.rows.length > 0
      ? !this.writtenIds.has(String(firstInteger(answer)))
      : !this.wroteOddKey && !this.isOdd(row);
  }

  /** Only for whole numbers and ASCII is it certain which keys a database can take as equal. */
  private isOdd(row: Row): boolean {
    return this.keys.some(({ type, index }) =>
      type === 'String' ? /[^ -~]/.test((row[index] as string | null) ?? '') : type !== 'Integer' && type !== 'Boolean',
    );
  }
}
