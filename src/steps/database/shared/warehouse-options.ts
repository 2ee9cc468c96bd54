/** What the two kinds of dimension table share. */
import {
  choice,
  connection,
  expanded,
  ignored,
  integer,
  list,
  text,
  type Values,
} from '../../../core/model/options';
import { type Column, column } from '../../../core/values/column';
import type { Database } from '../../../database/database';
import type { KeyKind } from '../../../core/model/table-use';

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
  keySource: choice('fields/return/creation_method', ['tablemax', 'autoinc', 'sequence'], {
    lenient: true,
  }),
  sequence: expanded('sequence'),
  usesAutoIncrement: ignored('fields/return/use_autoinc', 'The creation method decides.'),
};
export type WarehouseOptions = Values<typeof warehouseOptions>;

export function generatesKeys({ keySource }: WarehouseOptions, { dialect }: Database): boolean {
  return keySource === 'autoinc' && dialect.firstGeneratedKey !== undefined;
}

/** The technical key as a column of a table that is to be created. */
export function technicalKey({
  keyColumn,
  keySource,
}: WarehouseOptions): Column & { key: KeyKind } {
  return {
    ...column(keyColumn, 'Integer', { length: 10 }),
    key: keySource === 'autoinc' ? 'generated' : 'given',
  };
}
