import type { Column } from '../values/column';
import type { Field } from '../values/layout';

/** How a technical key gets its values: from us, or from the database. */
export type KeyKind = 'given' | 'generated';

/** A field of the stream and the table's column that it belongs to. */
export interface Mapped {
  readonly column: string;
  readonly field: Field;
}

/** A table that a step reads or writes, and what it needs of it. */
export interface TableUse {
  /** The name of the connection. */
  readonly connection: string;
  readonly access: 'read' | 'write' | 'update' | 'delete' | 'truncate';
  readonly schema?: string;
  /** Undefined where only `sql` or the rows say which table it is. */
  readonly table?: string;
  readonly sql?: string;
  /** Named as the table has them; `origin` and `field` say where the values come from. */
  readonly columns?: readonly (Column & { readonly field?: string; readonly key?: KeyKind })[];
  readonly indexes?: readonly {
    readonly name: string;
    readonly columns: readonly string[];
    readonly unique?: boolean;
  }[];
}

export function columnsOf(values: readonly Mapped[]): NonNullable<TableUse['columns']> {
  return values.map(({ column, field }) => ({ ...field, name: column, field: field.name }));
}
