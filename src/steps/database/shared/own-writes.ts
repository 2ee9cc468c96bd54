import type { Mapped } from '../../../core/model/table-use';
import { type Key, nullTest } from '../../../core/values/compare';
import { converter } from '../../../core/values/convert';
import type { Layout } from '../../../core/values/layout';
import type { Row, Value } from '../../../core/values/value';
import type { Rows } from '../../../database/driver';
import { keptTest, sureKeyTest } from './kept-values';
import { cacheKey, isEquality, looseKey, type TableKey } from './keys';
import { perLayout } from './per-layout';
import type { Table } from './table';

/** Tells what a look-up would give after a write for the same key, so that it need not be made. */
export class OwnWrites {
  private readonly isSure: (row: Row) => boolean;
  private readonly keyOf: (row: Row) => Key;
  private readonly looseKeyOf: (row: Row) => Key;
  private readonly findsNothing: (row: Row) => boolean;
  private readonly isKept: (row: Row) => boolean;
  private readonly convertersOf: (layout: Layout) => ((value: Value) => Value)[];

  /** A look-up gives the `updated` columns first. Each insert writes these, and the keys. */
  constructor(
    table: Table,
    keys: readonly TableKey[],
    private readonly updated: readonly Mapped[],
  ) {
    const mapped = keys
      .filter(isEquality)
      .map(({ column, fields }) => ({ column, field: fields[0] }));
    const fields = mapped.map(({ field }) => field);
    const strict = keys.filter(({ condition }) => condition === '=').map((key) => key.fields[0]);
    const nullTests = strict.map(nullTest);
    this.isSure = sureKeyTest(table, mapped);
    this.keyOf = cacheKey(fields);
    this.looseKeyOf = looseKey(fields);
    this.findsNothing = (row) => strict.some(({ index }, at) => nullTests[at](row[index]));
    this.isKept = keptTest(table, updated);
    this.convertersOf = perLayout((layout) =>
      updated.map(({ field }, at) => converter(field, layout.at(at).type)),
    );
  }

  /** The keys of the first rows, as far as they are equal for the table just where they are for us. */
  sureKeys(rows: readonly Row[]): Key[] {
    const keys: Key[] = [];
    const spellings = new Map<Key, Key>();
    for (const row of rows) {
      const key = this.keyOf(row);
      const loose = this.looseKeyOf(row);
      if (spellings.has(loose) ? spellings.get(loose) !== key : !this.isSure(row)) {
        break;
      }
      spellings.set(loose, key);
      keys.push(key);
    }
    return keys;
  }

  /** What the look-up that gave `before` gives after the write. Undefined if it must be made. */
  after(action: 'insert' | 'update' | 'delete', row: Row, before: Rows): Rows | undefined {
    const { layout } = before;
    const wasThere = before.rows.length > 0;
    if (action === 'delete' || this.findsNothing(row) || (action === 'update' && !wasThere)) {
      return { layout, rows: [] };
    }
    if ((action === 'insert' && wasThere) || !this.isKept(row)) {
      return undefined;
    }
    const converters = this.convertersOf(layout);
    const stored = this.updated.map(({ field }, at) => converters[at](row[field.index]));
    return { layout, rows: [stored] };
  }
}
