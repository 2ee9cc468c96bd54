/** Keeps a slowly changing dimension up to date. */
import { sqlFamilyOf } from '../../../database/connections/connection';
import type { Step } from '../../../core/engine/step';
import { instantOf } from '../../../core/values/calendar';
import { column } from '../../../core/values/column';
import { comparator } from '../../../core/values/compare';
import { reader } from '../../../core/values/convert';
import type { Layout } from '../../../core/values/layout';
import type { Integer, Row, Value, ValueType } from '../../../core/values/value';
import { zoneNamed } from '../../../core/values/zone';
import type { Mapped } from '../../../core/model/table-use';
import { findValues } from '../shared/keyed-step';
import { filterOf } from '../shared/keys';
import type { Operation, Table } from '../shared/table';
import { type AttributeKind, comesFromField, type DimensionOptions } from './dimension-options';
import { dateReader, type Version, Versions } from './dimension-versions';
import { DimensionWriter } from '../shared/dimension-writer';
import { generatesKeys } from '../shared/warehouse-options';

/** What statements need beyond the input row, after whose values these follow. */
const EXTRAS = ['key', 'version', 'from', 'to', 'time', 'isLast'] as const;
type Extras = Partial<Record<(typeof EXTRAS)[number], Value>>;

export class DimensionUpdate {
  readonly versions: Versions;
  readonly writer: DimensionWriter;
  private readonly attributes: readonly {
    kind: AttributeKind;
    index: number;
    compare: ReturnType<typeof comparator>;
  }[];
  private readonly changeVersion: Operation;
  private readonly changeAll: Operation;
  private readonly endVersion: Operation;
  private readonly dateOf: (row: Row) => number;
  private readonly startOf: (row: Row, isFirst: boolean) => number | null;
  private readonly end: number;

  constructor(
    private readonly step: Step,
    private readonly table: Table,
    private readonly options: DimensionOptions,
    input: Layout,
  ) {
    const extra = (name: string, which: keyof Extras, type: ValueType): Mapped => ({
      column: name,
      field: { ...column(name, type), index: input.width + EXTRAS.indexOf(which) },
    });
    const ofKind = (...kinds: AttributeKind[]): Mapped[] =>
      options.attributes
        .filter(({ kind }) => kinds.includes(kind))
        .map(({ column: name, kind }) =>
          kind === 'LastVersion' ? extra(name, 'isLast', 'Boolean') : extra(name, 'time', 'Date'),
        );
    const update = (changes: Mapped[], by: Mapped[]): Operation =>
      table.updater(
        changes,
        filterOf(
          table.database.connection,
          by.map(({ column, field }) => ({ column, condition: '=', fields: [field] })),
        ),
      );
    const chosen = options.attributes.filter(comesFromField);
    const keys = findValues(options.keys, input);
    const values = findValues(chosen, input);
    const version = extra(options.versionColumn, 'version', 'Integer');
    const to = extra(options.toColumn, 'to', 'Date');
    const stamps = ofKind('DateInsertedOrUpdated', 'DateUpdated');
    const inserted = [
      version,
      extra(options.fromColumn, 'from', 'Date'),
      to,
      ...keys,
      ...values,
      ...ofKind('DateInsertedOrUpdated', 'DateInserted', 'LastVersion'),
    ];
    this.attributes = values.map(({ field }, at) => ({
      kind: chosen[at].kind,
      index: field.index,
      compare: comparator(field),
    }));
    this.writer = new DimensionWriter(step, table, options, inserted, input.width + EXTRAS.length);
    this.changeVersion = update(
      [...values, ...stamps],
      [extra(options.keyColumn, 'key', 'Integer')],
    );
    this.changeAll = update(
      [...values.filter((_, at) => chosen[at].kind === 'Punch through'), ...stamps],
      keys,
    );
    this.endVersion = update([to, ...stamps, ...ofKind('LastVersion')], [...keys, version]);
    this.dateOf = dateReader(options, input, step);
    const stored = values.map(({ column: name, field }) => ({ ...field, name }));
    this.versions = new Versions(step, table, options, keys, stored, this.dateOf, () =>
      this.writer.flush(),
    );
    this.end = instantOf({ year: options.maxYear + 1, month: 1, day: 1 }, zoneNamed()) - 1;
    this.startOf = this.starter(input);
  }

  /** Makes sure of the row that stands for all that is unknown. */
  async addUnknown(): Promise<void> {
    const { table, options } = this;
    const { database } = table;
    const isGenerated = generatesKeys(options, database);
    const unknown = (isGenerated && database.dialect.firstGeneratedKey) || 0;
    const [key, version] = [options.keyColumn, options.versionColumn].map((name) =>
      database.connection.quote(name),
    );
    if (
      Number(await database.value(`SELECT COUNT(*) FROM ${table.name} WHERE ${key} = ${unknown}`)) >
      0
    ) {
      return;
    }
    const values =
      isGenerated && sqlFamilyOf(database.dialect) === 'mssql'
        ? `(${version}) VALUES (1)`
        : `(${key}, ${version}) VALUES (${unknown}, 1)`;
    await this.writer.begin();
    await database.run(`INSERT INTO ${table.name} ${values}`);
  }

  /** Gives the technical key of the row's version, after any changes. */
  async apply(row: Row, found: Version | undefined): Promise<Integer> {
    const { counters } = this.step;
    const changed = this.attributes.filter(
      ({ index, compare }, at) => found && compare(row[index], found.values[at]) !== 0,
    );
    if (found && changed.length === 0) {
      return found.key;
    }
    const write = (operation: Operation, extras: Extras): Promise<void> =>
      this.writer.update(operation, this.extend(row, extras));
    const values = this.attributes.map(({ index }) => row[index]);
    let version: Version;
    if (found && changed.every(({ kind }) => kind !== 'Insert')) {
      version = { ...found, values };
      await write(this.changeVersion, { key: found.key, time: this.dateOf(row) });
      counters.updated++;
    } else {
      const number = (found?.number ?? 0) + 1;
      const from = this.startOf(row, !found);
      const time = Date.now();
      const key = await this.writer.insert(
        this.extend(row, { version: number, from, to: this.end, time, isLast: true }),
      );
      version = { key, number, from: found ? this.dateOf(row) : -Infinity, to: this.end, values };
      const to = this.options.hasOtherStart && this.options.otherStart === 'sysdate' ? time : from;
      if (found) {
        await write(this.endVersion, { version: found.number, to, time, isLast: false });
      }
      counters.output++;
    }
    if (changed.some(({ kind }) => kind === 'Punch through')) {
      await write(this.changeAll, { time: Date.now() });
      counters.updated++;
    }
    if (found) {
      this.versions.remember(row, version);
    }
    this.versions.ahead.wrote(row, found?.key);
    await this.writer.settle();
    return version.key;
  }

  private extend(row: Row, extras: Extras): Row {
    return [...row, ...EXTRAS.map((name) => extras[name] ?? null)];
  }

  private starter(input: Layout): (row: Row, isFirst: boolean) => number | null {
    const { hasOtherStart, otherStart, startField, minYear } = this.options;
    const beginning = instantOf({ year: minYear, month: 1, day: 1 }, zoneNamed());
    switch (hasOtherStart ? otherStart : 'none') {
      case 'none':
        return (row, isFirst) => (isFirst ? beginning : this.dateOf(row));
      case 'sysdate':
        return this.dateOf;
      case 'trans_start':
        return () => this.step.run.startedAt;
      case 'null':
        return () => null;
      case 'column_value':
        return reader(input.require(startField), 'Date');
    }
  }
}
