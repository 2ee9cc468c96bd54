import { defineDatabaseStep, describeTable, usesDatabase } from '../../../database';
import { findValues } from '../shared/keyed-step';
import { lookupIndex } from '../shared/keys';
import { rejectRow, whenBegun } from '../shared/row-writer';
import { Table } from '../shared/table';
import { columnsOf, type TableUse } from '../../../core/model/table-use';
import { comesFromField, type DimensionOptions, dimensionOptions } from './dimension-options';
import { DimensionUpdate } from './dimension-update';
import { dateReader, Versions } from './dimension-versions';
import { knownKey, type TechnicalKey } from '../shared/technical-keys';
import { generatesKeys, technicalKey } from '../shared/warehouse-options';
import { KettleError, streamRows } from '../../../core/engine';
import { lookingAt } from '../../../core/engine/body';
import { column, Layout, nullRow, type Row } from '../../../core/values';
import { injection } from './injection';

function tableUse(options: DimensionOptions, input: Layout): TableUse {
  const { connection, schema, table, keyColumn, keys, attributes } = options;
  if (!options.updates) {
    return {
      connection,
      access: 'read',
      schema,
      table,
      columns: [...keys, ...attributes].map((used) => column(used.column, 'String')),
    };
  }
  const columns = [
    technicalKey(options),
    column(options.versionColumn, 'Integer', { length: 5 }),
    column(options.fromColumn, 'Date'),
    column(options.toColumn, 'Date'),
    ...columnsOf(findValues([...keys, ...attributes.filter(comesFromField)], input)),
    ...attributes
      .filter((own) => !comesFromField(own))
      .map((own) => column(own.column, own.kind === 'LastVersion' ? 'Boolean' : 'Date')),
  ];
  return {
    connection,
    access: 'update',
    schema,
    table,
    columns,
    indexes: [...lookupIndex(table, keys), { name: `idx_${table}_tk`, columns: [keyColumn] }],
  };
}

export default defineDatabaseStep({
  title: 'Dimension lookup/update',
  summary:
    "Adds the technical key of a slowly changing dimension's entry, " +
    'and can keep the dimension up to date.',
  options: dimensionOptions,
  injection,
  traits: ({ updates }) => ({
    effects: updates ? 'writes' : 'reads',
    state: 'run',
    placement: 'with-run',
  }),
  tables: (options, input) => [tableUse(options, input)],
  preparesWithDatabase: true,
  ...usesDatabase,
  async prepare({ options, step, input, opened }) {
    if (!options.keyColumn) {
      throw new KettleError('no technical key is named');
    }
    const { schema, updates } = options;
    const keys = findValues(options.keys, input);
    const written = updates ? findValues(options.attributes.filter(comesFromField), input) : [];
    const wanted = updates ? [] : options.attributes.filter((attribute) => attribute.column);
    const needsTypes = wanted.length > 0 || (!updates && options.preloads);
    const stored = needsTypes
      ? await describeTable(opened(), schema, options.table, [...wanted, ...keys])
      : [];
    const named = stored.map((found, at) => ({ ...found, name: [...wanted, ...keys][at].column }));
    const added = wanted.map(({ field }, at) => ({
      ...stored[at],
      name: field || stored[at].name,
    }));
    const untrimmed = new Layout(input.columns.map((given) => ({ ...given, trim: undefined })));
    const layout = untrimmed.append(
      column(options.keyField || options.keyColumn, 'Integer', { length: 9, precision: 0 }),
      ...added,
    );
    const body = streamRows(layout, async function* (batches) {
      const rows = await whenBegun(batches);
      if (!rows) {
        return;
      }
      const database = opened();
      const table = await Table.open(database, schema, options.table);
      const update = updates ? new DimensionUpdate(step, table, options, untrimmed) : undefined;
      const versions =
        update?.versions ??
        new Versions(
          step,
          table,
          options,
          keys,
          named.slice(0, wanted.length),
          dateReader(options, input, step),
        );
      const preloaded =
        !updates && options.preloads
          ? await versions.preload(named.slice(wanted.length))
          : undefined;
      const unknown = {
        key: (generatesKeys(options, database) && database.dialect.firstGeneratedKey) || 0,
        values: nullRow(wanted.length),
      };
      if (step.copy === 0) {
        await update?.addUnknown();
      }
      let number = 0;
      const read = async (batch: Row[]): Promise<void> => {
        for (const row of batch) {
          number++;
          try {
            const version = preloaded
              ? preloaded(row)
              : (versions.cached(row) ?? (await versions.fetch(row)));
            const { key, values } = version ?? unknown;
            row.push(knownKey(key) ?? null, ...values);
          } catch (error) {
            rejectRow(step, row, error, number);
          }
        }
      };
      const write = async (update: DimensionUpdate, batch: Row[]): Promise<void> => {
        const keys: TechnicalKey[] = [];
        for (const row of batch) {
          number++;
          try {
            const version = versions.cached(row) ?? (await versions.fetch(row));
            keys.push(await update.apply(row, number, version));
          } catch (error) {
            // The rows before this one have their commits, and their own faults, first.
            await update.writer.flush();
            rejectRow(step, row, error, number);
          }
        }
        await update.writer.flush();
        batch.forEach((row, at) => row.push(knownKey(keys[at]) ?? null));
      };
      for await (const batch of rows) {
        const looksAhead = !preloaded && (!updates || table.traits.plain);
        await versions.lookAhead(looksAhead ? batch : []);
        await (update ? write(update, batch) : read(batch));
        yield batch;
      }
    });
    const dates = [options.dateField, options.startField].flatMap((name) => input.find(name) ?? []);
    const used = [...keys, ...written].map(({ field }) => field);
    return lookingAt([...used, ...dates], 'passed', body);
  },
});
