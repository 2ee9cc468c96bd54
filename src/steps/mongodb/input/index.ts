import type { Document } from 'mongodb';
import {
  below,
  column,
  DataError,
  defineStep,
  expanded,
  flag,
  ignored,
  Layout,
  list,
  type Row,
  streamRows,
  text,
  valueType,
} from '../../../plugin';
import { connect, connectionKeys, connectionOptions } from '../shared/connection';
import { writeJson } from '../shared/json';
import { rowMaker } from './fields';
import { documentsOf, filler } from './query';

const TAGS = {
  hosts: 'hostname',
  port: 'port',
  database: 'db_name',
  collection: 'collection',
  authDatabase: 'auth_database',
  user: 'auth_user',
  password: 'auth_password',
};

const FOR_SPOON = { about: 'Nothing, as in Kettle.' };

/** Some documents are megabytes long, so a batch is also cut by the length of its texts. */
const BATCH_LETTERS = 4_000_000;
const lettersOf = (row: Row): number =>
  row.reduce<number>(
    (sum, value) => sum + (typeof value === 'string' || Buffer.isBuffer(value) ? value.length : 0),
    0,
  );

export default defineStep({
  title: 'MongoDB input',
  summary: 'Reads the documents of a MongoDB query or pipeline, as JSON or as fields.',
  traits: ({ isPipeline, query }) => ({
    // A stage that comes from a variable or a field may be any.
    effects: isPipeline && /\$(out|merge)\b|(^|[[},])\s*[?$]\{/.test(query) ? 'writes' : 'reads',
    state: 'run',
    placement: 'anywhere',
  }),
  options: {
    ...connectionOptions(TAGS),
    query: expanded('json_query'),
    projection: expanded('fields_name'),
    isPipeline: flag('query_is_pipeline'),
    usesDisk: flag('allow_disk_use'),
    forEachRow: flag('execute_for_each_row'),
    givesJson: flag('output_json', { default: true }),
    jsonField: text('json_field_name'),
    fields: list('mongo_fields/mongo_field', {
      name: text('field_name'),
      path: text('field_path'),
      type: valueType('field_type'),
      indexedValues: ignored('indexed_vals', 'the values are not stored by index'),
    }),
  },
  injection: {
    keys: {
      ...connectionKeys(TAGS),
      JSON_OUTPUT_FIELD: 'json_field_name',
      JSON_FIELD: 'fields_name',
      JSON_QUERY: 'json_query',
      AGG_PIPELINE: 'query_is_pipeline',
      ALLOWDISKUSE: 'allow_disk_use',
      OUTPUT_JSON: 'output_json',
      EXECUTE_FOR_EACH_ROW: 'execute_for_each_row',
      ...below('mongo_fields/mongo_field', {
        FIELD_NAME: 'field_name',
        FIELD_PATH: 'field_path',
        FIELD_TYPE: 'field_type',
      }),
      FIELD_INDEXED: FOR_SPOON,
      FIELD_ARRAY_INDEX: FOR_SPOON,
      FIELD_PERCENTAGE: FOR_SPOON,
      FIELD_DISPARATE_TYPES: FOR_SPOON,
    },
  },
  open: ({ options, step }) => connect(options, step),
  prepare({ options, input, step, opened }) {
    const { forEachRow, fields } = options;
    const givesJson = options.givesJson || fields.length === 0;
    const columns = givesJson
      ? [column(options.jsonField, 'String')]
      : fields.map(({ name, type }) => column(name, type));
    const kept = forEachRow ? input : Layout.EMPTY;
    const queryFor = filler(options.query, kept);
    const projectionFor = filler(options.projection, kept);
    const make = givesJson ? (all: Document) => [[writeJson(all)]] : rowMaker(fields, step);

    function rowsOf(document: Document): Row[] {
      try {
        return make(document);
      } catch (error) {
        throw DataError.from(error, { where: `the document ${writeJson(document._id).trim()}` });
      }
    }

    async function* answer(rows: readonly Row[]): AsyncIterable<Row[]> {
      let batch: Row[] = [];
      let letters = 0;
      for (const row of rows) {
        const query = { ...options, query: queryFor(row), projection: projectionFor(row) };
        for await (const document of documentsOf(opened().collection, query)) {
          for (const values of rowsOf(document)) {
            batch.push([...row, ...values]);
            letters += lettersOf(values);
          }
          if (batch.length >= step.batchSize || letters >= BATCH_LETTERS) {
            yield batch;
            batch = [];
            letters = 0;
          }
        }
      }
      yield batch;
    }

    return streamRows(kept.append(...columns), async function* (batches) {
      for await (const rows of forEachRow ? batches : [[[]]]) {
        yield* answer(rows);
      }
    });
  },
});
