/** Keeps a slowly changing dimension up to date. */
import { sqlFamilyOf } from '../../../database/connections/connection';
import type { Step } from '../../../core/engine/step';
import { instantOf, startOfDay } from '../../../core/values/calendar';
import { column } from '../../../core/values/column';
import { comparator } from '../../../core/values/compare';
import { reader } from '../../../core/values/convert';
import type { Layout } from '../../../core/values/layout';
import type { Row, Value, ValueType } from '../../../core/values/value';
import { zoneNamed } from '../../../core/values/zone';
import type { Mapped } from '../../../core/model/table-use';
import { findValues } from '../shared/keyed-step';
import { filterOf } from '../shared/keys';
import type { Operation, Table } from '../shared/table';
import { type AttributeKind, comesFromField, type DimensionOptions } from './dimension-options';
import { dateReader, Versions } from './dimension-versions';
import type { Version } from './version';
import { keptTest } from '../shared/kept-values';
import { knownKey, type TechnicalKey } from '../shared/technical-keys';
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
  /** The end as a look-up gives it, or a moment before. */
  private readonly storedEnd: number;
  /** Whether the table gives back an extended row's attributes, its start and its end. */
  private readonly keeps: Readonly<Record<'values' | 'from' | 'to', (row: Row) => boolean>>;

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
      this.writer.updater(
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
    const from = extra(options.fromColumn, 'from', 'Date');
    const to = extra(options.toColumn, 'to', 'Date');
    const stamps = ofKind('DateInsertedOrUpdated', 'DateUpdated');
    const inserted = [
      version,
      from,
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
    this.endVersion = update([to, ...stamps, ...ofKind('LastVersion')], [...keys, version]);
    this.changeAll = update(
      [...values.filter((_, at) => chosen[at].kind === 'Punch through'), ...stamps],
      keys,
    );
    this.dateOf = dateReader(options, input, step);
    const stored = values.map(({ column: name, field }) => ({ ...field, name }));
    this.end = instantOf({ year: options.maxYear + 1, month: 1, day: 1 }, zoneNamed()) - 1;
    this.storedEnd = this.leastOfEnd();
    this.keeps = {
      values: keptTest(table, [version, ...values]),
      from: keptTest(table, [from]),
      to: keptTest(table, [to]),
    };
    this.versions = new Versions(step, table, options, keys, stored, this.dateOf, {
      flush: () => this.writer.flush(),
      horizon: this.storedEnd,
    });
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
  apply(
    row: Row,
    rowNumber: number,
    found: Version | undefined,
  ): TechnicalKey | Promise<TechnicalKey> {
    const changes = this.attributes
      .filter(({ index, compare }, at) => found && compare(row[index], found.values[at]) !== 0)
      .map(({ kind }) => kind);
    return found && changes.length === 0 ? found.key : this.write(row, rowNumber, found, changes);
  }

  private async write(
    row: Row,
    rowNumber: number,
    found: Version | undefined,
    changes: readonly AttributeKind[],
  ): Promise<TechnicalKey> {
    const { writer, versions } = this;
    const isInPlace = found && !changes.includes('Insert');
    if (isInPlace && knownKey(found.key) === undefined) {
      await writer.flush();
    }
    writer.turnTo(rowNumber, versions.ahead.wrote(row, found && knownKey(found.key)));
    const version = await (isInPlace ? this.change(row, found) : this.add(row, found));
    if (changes.includes('Punch through')) {
      await this.punch(row);
    }
    if (found) {
      versions.remember(row, version);
    }
    await writer.settle();
    return version.key;
  }

  private async change(row: Row, found: Version): Promise<Version> {
    const key = knownKey(found.key);
    const values = this.valuesOf(row);
    const written = this.extend(row, { key, time: this.dateOf(row) });
    await this.writer.update(this.changeVersion, written);
    this.step.counters.updated++;
    this.versions.histories?.follow(row, (all) =>
      this.keeps.values(written)
        ? all.map((own) => (knownKey(own.key) === key ? { ...own, values } : own))
        : undefined,
    );
    return { ...found, values };
  }

  private async add(row: Row, found: Version | undefined): Promise<Version> {
    const { options, end } = this;
    const number = (found?.number ?? 0) + 1;
    const from = this.startOf(row, !found);
    const time = Date.now();
    const values = this.valuesOf(row);
    const written = this.extend(row, { version: number, from, to: end, time, isLast: true });
    const key = await this.writer.insert(written);
    this.versions.histories?.follow(row, (all) =>
      this.keeps.values(written) && this.keeps.from(written)
        ? [...all, { key, number, from: from ?? -Infinity, to: this.storedEnd, values }]
        : undefined,
    );
    if (found) {
      const isNow = options.hasOtherStart && options.otherStart === 'sysdate';
      await this.close(row, found.number, isNow ? time : from, time);
    }
    this.step.counters.output++;
    return { key, number, from: found ? this.dateOf(row) : -Infinity, to: end, values };
  }

  private close(row: Row, number: number, to: number | null, time: number): Promise<void> | void {
    const written = this.extend(row, { version: number, to, time, isLast: false });
    this.versions.histories?.follow(row, (all) =>
      this.keeps.to(written)
        ? all.map((own) => (own.number === number ? { ...own, to: to ?? -Infinity } : own))
        : undefined,
    );
    return this.writer.update(this.endVersion, written);
  }

  /** It follows a write of all the row's values, which has shown whether the table keeps them. */
  private async punch(row: Row): Promise<void> {
    await this.writer.update(this.changeAll, this.extend(row, { time: Date.now() }));
    this.step.counters.updated++;
    const punched = ({ values }: Version): Row =>
      this.attributes.map(({ kind, index }, at) =>
        kind === 'Punch through' ? row[index] : values[at],
      );
    this.versions.histories?.follow(row, (all) =>
      all.map((own) => ({ ...own, values: punched(own) })),
    );
  }

  private valuesOf(row: Row): Row {
    return this.attributes.map(({ index }) => row[index]);
  }

  /** A column without milliseconds cuts the end off or rounds it up, as its server likes. */
  private leastOfEnd(): number {
    const { kind, scale = 0 } = this.table.traits.storage?.(this.options.toColumn) ?? {};
    if (kind === 'day') {
      return startOfDay(this.end, zoneNamed());
    }
    if (kind !== 'time') {
      return -Infinity;
    }
    return scale >= 3 ? this.end : this.end - 999;
  }

  private extend(row: Row, extras: Extras): Row {
    const extended = row.slice();
    for (const name of EXTRAS) {
      extended.push(extras[name] ?? null);
    }
    return extended;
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
