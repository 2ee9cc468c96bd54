import { Cache } from '../../core/cache';
import { usesDatabase } from '../../database';
import { findValues } from './shared/keyed-step';
import { cacheKey, filterOf, lookupIndex, NULL_SAFE } from './shared/keys';
import { conforming } from './shared/per-layout';
import { rejectRow, whenBegun } from './shared/row-writer';
import { Table } from './shared/table';
import { firstInteger } from '../../database/sql/sequence';
import { columnsOf } from '../../core/model/table-use';
import { DimensionWriter } from './shared/dimension-writer';
import { keptTest } from './shared/kept-values';
import { LookAhead } from './shared/look-ahead';
import { knownKey, type TechnicalKey } from './shared/technical-keys';
import { technicalKey, warehouseOptions } from './shared/warehouse-options';
import { below, defineStep, flag, integer, KettleError, streamRows, text } from '../../core/engine';
import { column, type Integer, type Key, Layout, type Row } from '../../core/values';
import { hashCoder } from '../../core/values/hash-code';

export default defineStep({
  title: 'Combination lookup/update',
  summary:
    'Adds the technical key of a combination of values, and stores the combinations that are new.',
  errorCode: 'CBL001',
  traits: { effects: 'writes', state: 'run', placement: 'with-run' },
  options: {
    ...warehouseOptions,
    cacheSize: integer('cache_size', 0, { about: '0 has no bound, and -1 turns the cache off.' }),
    preloads: flag('preloadCache'),
    removesKeys: flag('replace'),
    hashes: flag('crc'),
    hashColumn: text('crcfield'),
    timeColumn: text('last_update_field'),
  },
  injection: {
    keys: {
      CONNECTIONNAME: 'connection',
      SCHEMA_NAME: 'schema',
      TABLE_NAME: 'table',
      COMMIT_SIZE: 'commit',
      CACHE_SIZE: 'cache_size',
      PRELOAD_CACHE: 'preloadCache',
      REPLACE_FIELDS: 'replace',
      USE_HASH: 'crc',
      HASH_FIELD: 'crcfield',
      SEQUENCE_FROM: 'sequence',
      LAST_UPDATE_FIELD: 'last_update_field',
      ...below('fields/key', {
        KEY_FIELDS: 'name',
        KEY_LOOKUP: 'lookup',
      }),
      ...below('fields/return', {
        TECHNICAL_KEY_FIELD: 'name',
        TECHNICAL_KEY_CREATION: 'creation_method',
        AUTO_INC: 'use_autoinc',
      }),
    },
  },
  tables(options, input) {
    const { connection, schema, table, keyColumn, hashes, hashColumn, timeColumn, keys } = options;
    const columns = [
      technicalKey(options),
      ...(hashes ? [column(hashColumn, 'Integer', { length: 15 })] : []),
      ...(timeColumn ? [column(timeColumn, 'Date')] : []),
      ...columnsOf(findValues(keys, input)),
    ];
    const indexes = [
      { name: `idx_${table}_pk`, columns: [keyColumn], unique: true },
      ...lookupIndex(table, hashes ? [{ column: hashColumn }] : keys),
    ];
    return [{ connection, access: 'update', schema, table, columns, indexes }];
  },
  ...usesDatabase,
  prepare({ options, step, input, opened }) {
    if (options.keys.length === 0) {
      throw new KettleError('no key is given to find rows by');
    }
    const given = findValues(options.keys, input);
    // The table is asked and filled with rows of the key values, their hash code and the time.
    const fields = given.map(({ field }, index) => ({ ...field, index }));
    const keys = given.map(({ column }, at) => ({ column, field: fields[at] }));
    const extra = (name: string, type: 'Integer' | 'Date', at: number): typeof keys =>
      name ? [{ column: name, field: { ...column(name, type), index: fields.length + at } }] : [];
    const hash = extra(options.hashes ? options.hashColumn : '', 'Integer', 0);
    const coders = options.hashes ? fields.map(hashCoder) : [];
    const combinationOf = (row: Row): Row => {
      const values = given.map(({ field }) => row[field.index]);
      values.push(
        coders.reduce((code, coder, at) => code ^ coder(values[at]), 0),
        options.timeColumn ? Date.now() : null,
      );
      return values;
    };
    const keyOf = cacheKey(fields);
    const kept = input.fields.filter(
      ({ index }) => !options.removesKeys || given.every(({ field }) => field.index !== index),
    );
    const layout = new Layout(kept.map(({ index }) => input.columns[index])).append(
      column(options.keyColumn, 'Integer', { length: 10, precision: 0 }),
    );

    async function preload(table: Table, cache: Cache<TechnicalKey>): Promise<void> {
      const listed = table.list(keys);
      const least = `MIN(${table.list([{ column: options.keyColumn }])})`;
      const sql = `SELECT ${listed}, ${least} FROM ${table.name} GROUP BY ${listed}`;
      const conform = conforming([...fields, column(options.keyColumn, 'Integer')]);
      for await (const part of table.database.prepare(sql).stream([], options.cacheSize)) {
        for (const row of conform(part)) {
          cache.set(keyOf(row), row[fields.length] as Integer);
        }
        step.counters.input += part.rows.length;
      }
    }

    const body = streamRows(layout, async function* (batches) {
      const rows = await whenBegun(batches);
      if (!rows) {
        return;
      }
      const database = opened();
      const table = await Table.open(database, options.schema, options.table);
      const cache = new Cache<TechnicalKey>(options.cacheSize);
      const conditions = [
        ...hash.map((key) => ({ ...key, condition: '=' })),
        ...keys.map((key) => ({ ...key, condition: NULL_SAFE })),
      ];
      const filter = filterOf(
        database.connection,
        conditions.map((key) => ({ ...key, fields: [key.field] })),
      );
      const writer = new DimensionWriter(
        step,
        table,
        options,
        [...hash, ...extra(options.timeColumn, 'Date', 1), ...keys],
        fields.length + 2,
      );
      const finder = table.finder({
        columns: table.list([{ column: options.keyColumn }]),
        filter,
        limit: 1,
      });
      const ahead = new LookAhead(finder, table, keys, keyOf);
      const keepsHash = keptTest(table, hash);
      /** The combinations that the batch in hand has added. */
      const added = new Map<Key, TechnicalKey>();
      const find = async (combination: Row): Promise<TechnicalKey | null> => {
        const own = added.get(keyOf(combination));
        if (own !== undefined && ahead.isOwn(combination)) {
          return own;
        }
        const answer = ahead.answer(combination);
        if (!answer) {
          await writer.flush();
        }
        return firstInteger(answer ?? (await finder.one(combination)));
      };
      const fetch = async (combination: Row, number: number): Promise<TechnicalKey> => {
        const found = await find(combination);
        step.counters.input++;
        if (found !== null) {
          return found;
        }
        writer.turnTo(number, ahead.wrote(combination));
        const key = await writer.insert(combination);
        if (keepsHash(combination)) {
          added.set(keyOf(combination), key);
        }
        step.counters.output++;
        return key;
      };
      if (options.preloads && options.cacheSize >= 0) {
        await preload(table, cache);
      }
      let number = 0;
      for await (const batch of rows) {
        const combinations = batch.map(combinationOf);
        const cacheKeys = combinations.map(keyOf);
        const lacking = combinations.filter((_, at) => cache.get(cacheKeys[at]) === undefined);
        // Each new entry of a full cache may push out one that a later row needs.
        const keepsAll = lacking.length === 0 || cache.hasRoomFor(lacking.length);
        const wanted = keepsAll ? lacking : combinations;
        await ahead.load(table.traits.plain ? wanted : []);
        added.clear();
        const passed: { row: Row; key: TechnicalKey }[] = [];
        for (const [at, row] of batch.entries()) {
          let key = cache.get(cacheKeys[at]);
          number++;
          if (key === undefined) {
            if (step.hasErrorHop) {
              await writer.begin();
            }
            try {
              key = await (step.hasErrorHop
                ? database.guard(() => fetch(combinations[at], number))
                : fetch(combinations[at], number));
            } catch (error) {
              await writer.flush();
              rejectRow(step, row, error, number);
              continue;
            }
            cache.set(cacheKeys[at], key);
            await writer.settle();
          }
          passed.push({ row, key });
        }
        await writer.flush();
        yield passed.map(({ row, key }) => {
          const values = options.removesKeys ? kept.map(({ index }) => row[index]) : row;
          values.push(knownKey(key) ?? null);
          return values;
        });
      }
    });
    return {
      ...body,
      needs: (index, isWanted) =>
        given.some(({ field }) => field.index === index) ||
        isWanted(kept.findIndex((field) => field.index === index)),
    };
  },
});
