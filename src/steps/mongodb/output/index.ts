import type { MongoClientOptions, W } from 'mongodb';
import {
  below,
  DataError,
  defineStep,
  expanded,
  flag,
  integer,
  list,
  type Row,
  StartupError,
  type Step,
  streamRows,
  UnsupportedError,
  type Values,
} from '../../../plugin';
import { connect, type Connected, connectionKeys, connectionOptions } from '../shared/connection';
import type { Members } from '../shared/json';
import { documentMaker, matchMaker, modifierMaker } from './documents';
import { fieldOptions, mapField, type MappedField } from './fields';
import { applyIndexes, indexKeys, indexOptions } from './indexes';
import { Writer } from './writer';

const TAGS = {
  hosts: 'mongo_host',
  port: 'mongo_port',
  database: 'mongo_db',
  collection: 'mongo_collection',
  authDatabase: 'mongo_auth_database',
  user: 'mongo_user',
  password: 'mongo_password',
};

const options = {
  ...connectionOptions(TAGS),
  batchSize: integer('batch_insert_size', 100, { storedAs: 'text' }),
  writeConcern: expanded('write_concern'),
  concernMillis: integer('w_timeout', 0, { storedAs: 'text' }),
  isJournaled: flag('journaled_writes'),
  truncates: flag('truncate'),
  updates: flag('update'),
  upserts: flag('upsert'),
  changesAll: flag('multi'),
  modifies: flag('modifier_update'),
  retries: integer('write_retries', 5, { storedAs: 'text' }),
  retrySeconds: integer('write_retry_delay', 10, { storedAs: 'text' }),
  fields: list('mongo_fields/mongo_field', fieldOptions),
  indexes: list('mongo_indexes/mongo_index', indexOptions),
};
type Options = Values<typeof options>;

/** Writes some rows, and tells of each that it could not write. */
type Write = (
  writer: Writer,
  rows: readonly Row[],
  onFault: (row: Row, error: unknown) => void,
) => Promise<void>;

function writeConcernOf({ writeConcern, concernMillis, isJournaled }: Options): MongoClientOptions {
  const isCount = /^-?\d*$/.test(writeConcern.trim());
  const w = (isCount ? Math.max(Number(writeConcern), 1) : writeConcern) as W;
  return { writeConcern: { w, wtimeoutMS: concernMillis, ...(isJournaled && { journal: true }) } };
}

function inserting(fields: readonly MappedField[]): Write {
  const documentOf = documentMaker(fields);
  return async (writer, rows, onFault) => {
    const documents: Members[] = [];
    const sources: Row[] = [];
    for (const row of rows) {
      try {
        const document = documentOf(row);
        if (document) {
          documents.push(document);
          sources.push(row);
        }
      } catch (error) {
        onFault(row, error);
      }
    }
    await writer.insert(documents, (at, error) => onFault(sources[at], error));
  };
}

function updating(fields: readonly MappedField[], modifies: boolean): Write {
  const matchOf = matchMaker(fields);
  const changeOf = modifies ? modifierMaker(fields) : documentMaker(fields);
  const hasPolicy = fields.some(({ isMatch, policy }) => !isMatch && policy !== 'Insert&Update');
  async function update(writer: Writer, row: Row): Promise<void> {
    const match = matchOf(row);
    const exists = !!match && modifies && hasPolicy && (await writer.exists(match.query));
    const change = match && changeOf(row, exists);
    if (change) {
      await writer.update(match, change);
    }
  }
  return async (writer, rows, onFault) => {
    for (const row of rows) {
      await update(writer, row).catch((error) => onFault(row, error));
    }
  };
}

/** Gives the rows that were not rejected. `before` counts the rows of earlier calls. */
async function written(
  write: (onFault: (row: Row, error: unknown) => void) => Promise<void>,
  rows: readonly Row[],
  before: number,
  step: Step,
): Promise<Row[]> {
  const rejected = new Set<Row>();
  await write((row, error) => {
    if (!(error instanceof DataError)) {
      throw error;
    }
    step.reject(row, DataError.from(error, { where: `row ${before + rows.indexOf(row) + 1}` }));
    rejected.add(row);
  });
  step.counters.output += rows.length - rejected.size;
  return rows.filter((row) => !rejected.has(row));
}

async function createIfAbsent({ database, collection }: Connected): Promise<void> {
  const name = collection.collectionName;
  const settings = { nameOnly: true, authorizedCollections: true } as const;
  const found = await database.listCollections({ name }, settings).toArray();
  if (found.length === 0) {
    await database.createCollection(name);
  }
}

export default defineStep({
  title: 'MongoDB output',
  summary: 'Inserts rows into a MongoDB collection as documents, or updates documents by them.',
  errorCode: 'MongoDbOutput',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', passesRows: true },
  options,
  injection: {
    keys: {
      ...connectionKeys(TAGS),
      TRUNCATE: 'truncate',
      UPDATE: 'update',
      UPSERT: 'upsert',
      MULTI: 'multi',
      MODIFIER_UPDATE: 'modifier_update',
      BATCH_INSERT_SIZE: 'batch_insert_size',
      RETRY_NUMBER: 'write_retries',
      RETRY_DELAY: 'write_retry_delay',
      ...below('mongo_fields/mongo_field', {
        INCOMING_FIELD_NAME: 'incoming_field_name',
        MONGO_DOCUMENT_PATH: 'mongo_doc_path',
        INCOMING_AS_MONGO: 'use_incoming_field_name_as_mongo_field_name',
        UPDATE_MATCH_FIELD: 'update_match_field',
        MODIFIER_OPERATION: 'modifier_update_operation',
        MODIFIER_POLICY: 'modifier_policy',
        INSERT_NULL: 'allow_null',
        JSON: 'json_field',
      }),
      ...below('mongo_indexes/mongo_index', {
        INDEX_FIELD: 'path_to_fields',
        DROP: 'drop',
        UNIQUE: 'unique',
        SPARSE: 'sparse',
      }),
    },
  },
  validate({ options, step }) {
    if (options.truncates && step.copies > 1) {
      throw new UnsupportedError(
        'with "truncate", each copy would delete what the others have written; run one copy',
      );
    }
    options.indexes.forEach(({ keys }) => indexKeys(keys));
  },
  open({ options, step }) {
    if (options.fields.length === 0) {
      throw new StartupError('the step has no fields to write');
    }
    return connect(options, step, writeConcernOf(options));
  },
  prepare({ options, input, step, opened }) {
    const fields = options.fields.map((field) => mapField(field, input, step));
    const updates = options.updates || options.upserts || options.changesAll;
    const write = updates ? updating(fields, options.modifies) : inserting(fields);
    const size = Math.max(options.batchSize, 1);
    return streamRows(input, async function* (batches) {
      const { collection } = opened();
      const writer = new Writer(collection, options, step);
      let seen = 0;
      for await (const batch of batches) {
        // As in Kettle, a run without rows leaves the documents.
        if (seen === 0 && options.truncates) {
          await collection.deleteMany();
        }
        for (let from = 0; from < batch.length; from += size) {
          const rows = batch.slice(from, from + size);
          yield await written((onFault) => write(writer, rows, onFault), rows, seen, step);
          seen += rows.length;
        }
      }
      if (seen === 0 && step.copy === 0) {
        await createIfAbsent(opened());
      }
      await applyIndexes(opened(), options.indexes, options.truncates);
    });
  },
});
