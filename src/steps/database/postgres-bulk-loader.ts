import { connect, truncateOnce } from '../../database';
import type { PostgresDriver } from '../../database/postgres/driver';
import {
  bulkConnection,
  bulkOptions,
  bulkTable,
  mappedFields,
  mappingOptions,
  maskedText,
  tabbedLines,
} from './shared/bulk';
import { below, choice, defineStep, expanded, ignored, list, streamRows } from '../../core/engine';
import { type Field, isNumeric, javaDouble, type Row } from '../../core/values';
import { SECONDS_MASK } from '../../core/values/standard-masks';

const DATE_MASKS = {
  'PASS THROUGH': undefined,
  DATE: 'yyyy/MM/dd',
  DATETIME: SECONDS_MASK,
};
const OWN_FORMAT = 'The data is sent in a format that needs no choice.';

function cellWriter(field: Field, dateMask: string | undefined): (row: Row) => string | null {
  const write = (to: (value: never) => string) => (row: Row) =>
    row[field.index] === null ? null : to(row[field.index] as never);
  if (field.type === 'Boolean') {
    return write((yes: boolean) => (yes ? '1' : '0'));
  }
  if (field.type === 'Binary') {
    return write((bytes: Buffer) => `\\x${bytes.toString('hex')}`);
  }
  return isNumeric(field.type)
    ? write(field.type === 'Number' ? javaDouble : String)
    : maskedText(field, dateMask);
}

export default defineStep({
  title: 'PostgreSQL bulk loader',
  summary: 'Loads rows into a PostgreSQL table with COPY, in one transaction.',
  options: {
    ...bulkOptions,
    action: expanded('load_action', {
      about: 'INSERT, or TRUNCATE to empty the table when the first row comes.',
    }),
    otherDatabase: expanded('dbname_override'),
    mappings: list('mapping', {
      ...mappingOptions,
      dates: choice('date_mask', ['PASS THROUGH', 'DATE', 'DATETIME'], { lenient: true }),
    }),
    enclosure: ignored('enclosure', OWN_FORMAT),
    delimiter: ignored('delimiter', OWN_FORMAT),
    stopsOnError: ignored('stop_on_error', 'A refused row always fails the load, as in Kettle.'),
    program: ignored('PsqlPath', 'No psql is needed.'),
  },
  injection: {
    legacy: true,
    keys: {
      CONNECTION: 'connection',
      SCHEMA: 'schema',
      TABLE: 'table',
      LOADACTION: 'load_action',
      DBNAMEOVERRIDE: 'dbname_override',
      ENCLOSURE: 'enclosure',
      DELIMITER: 'delimiter',
      STOPONERROR: 'stop_on_error',
      ...below('mapping', {
        FIELDNAME: 'stream_name',
        STREAMNAME: 'field_name',
        DATEMASK: 'date_mask',
      }),
    },
  },
  traits: ({ action }) => ({
    effects: 'writes',
    state: 'run',
    placement: /^truncate$/i.test(action) ? 'with-run' : 'anywhere',
    passesRows: true,
  }),
  tables: (options, input) =>
    bulkTable(options, input, options.action.toUpperCase() === 'TRUNCATE'),
  async validate({ options, step }) {
    await bulkConnection(step, options, 'postgres');
  },
  open: async ({ options, step }) => connect(step, await bulkConnection(step, options, 'postgres')),
  prepare({ options, step, input, opened }) {
    const values = mappedFields(options, input);
    const cells = values.map(({ field }, at) =>
      cellWriter(field, DATE_MASKS[options.mappings[at].dates]),
    );
    return streamRows(input, async function* (batches) {
      const database = opened();
      const table = database.connection.table(options.schema, options.table);
      const quoted = values.map(({ column }) => database.connection.quote(column));
      const sql = `COPY ${table} (${quoted.join(', ')}) FROM STDIN`;
      for await (const batch of batches) {
        await database.begin();
        if (options.action.toUpperCase() === 'TRUNCATE') {
          await truncateOnce(step, database, table);
        }
        await database.use((driver) =>
          (driver as PostgresDriver).copy(sql, tabbedLines(batch, cells)),
        );
        step.counters.output += batch.length;
        yield batch;
      }
    });
  },
});
