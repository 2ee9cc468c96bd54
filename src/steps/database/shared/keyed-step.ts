/** What Insert / Update, Update, Delete and Synchronize after merge have in common. */
import { type Body, streamRows } from '../../../core/engine/body';
import type { Step } from '../../../core/engine/step';
import {
  connection,
  expanded,
  flag,
  integer,
  list,
  text,
  type Values,
} from '../../../core/model/options';
import type { Field, Layout } from '../../../core/values/layout';
import type { Database } from '../../../database/database';
import { columnsOf, type Mapped, type TableUse } from '../../../core/model/table-use';
import type { KeyedRules } from './keyed-planner';
import { KeyedWriter } from './keyed-writer';
import { keyOptions, lookupIndex } from './keys';
import { storing } from './storing';
import { Table } from './table';

export const keyedOptions = {
  connection: connection(),
  schema: expanded('lookup/schema'),
  table: expanded('lookup/table'),
  commitSize: integer('commit', 0, {
    about: 'Counts the rows that change the table; 0 commits each by itself.',
  }),
  keys: list('lookup/key', keyOptions),
};

export const valuesOption = list('lookup/value', {
  column: text('name'),
  field: text('rename'),
  updates: flag('update', {
    default: true,
    about: 'Otherwise the column is written only on insert.',
  }),
});

type Options = Values<typeof keyedOptions>;
type Chosen = readonly { readonly column: string; readonly field: string }[];

export function findValues(values: Chosen, input: Layout): Mapped[] {
  return values.map(({ column, field }) => ({ column, field: input.require(field || column) }));
}

export function keyedTable(
  options: Options,
  access: TableUse['access'],
  values: Chosen,
  input: Layout,
): TableUse[] {
  const { connection, schema, table, keys } = options;
  const columns = columnsOf(findValues([...keys.filter(({ field }) => field), ...values], input));
  return [{ connection, access, schema, table, columns, indexes: lookupIndex(table, keys) }];
}

export function fieldsOf({ keys, inserted, updated }: Omit<KeyedRules, 'commitSize'>): Field[] {
  const values = [...inserted, ...updated].map(({ field }) => field);
  return [...keys.flatMap(({ fields }) => fields), ...values];
}

export function keyedBody(
  layout: Layout,
  {
    options,
    step,
    input,
    opened,
  }: { options: Options; step: Step; input: Layout; opened: () => Database },
  rules: Omit<KeyedRules, 'commitSize'>,
): Body {
  const body = streamRows(layout, async function* (batches) {
    opened().leavesFlaws = true;
    let writer: KeyedWriter | undefined;
    for await (const batch of batches) {
      writer ??= new KeyedWriter(step, await Table.open(opened(), options.schema, options.table), {
        ...rules,
        commitSize: options.commitSize,
      });
      yield await writer.write(batch);
    }
  });
  return storing(step, input, fieldsOf(rules), body);
}
