import { connect, type Database } from '../../database';
import type { MysqlDriver } from '../../database/mysql/driver';
import {
  bulkConnection,
  bulkOptions,
  bulkTable,
  mappedFields,
  mappingOptions,
  maskedText,
  tabbedLines,
} from './shared/bulk';
import {
  below,
  choice,
  defineStep,
  flag,
  ignored,
  inBatches,
  integer,
  list,
  streamRows,
} from '../../core/engine';
import { type Decimal, type Field, isNumeric, type Row } from '../../core/values';
import { checkLoadWarnings, listAllWarnings } from '../../database/mysql/load-warnings';

const DATE_MASKS: Readonly<Record<string, string | undefined>> = {
  DATE: 'yyyy-MM-dd',
  TIMESTAMP: 'yyyy-MM-dd HH:mm:ss',
};
const OWN_FORMAT = 'The data is sent in UTF-8, in a format that needs no choice.';

function cellWriter(field: Field, format: string): (row: Row) => string | null {
  const { type, index } = field;
  if (!isNumeric(type)) {
    return maskedText(field, DATE_MASKS[format]);
  }
  return (row) => {
    if (row[index] === null) {
      return null;
    }
    return type === 'BigNumber' ? (row[index] as Decimal).toPlainString() : String(row[index]);
  };
}

/** What the server does with a file of its own, whose faults are errors rather than warnings. */
async function insert(
  database: Database,
  start: string,
  rows: readonly (string | null)[][],
): Promise<void> {
  for (const part of inBatches(rows, 250)) {
    await database.run(
      `${start} VALUES ${part.map((row) => `(${row.map(() => '?').join(', ')})`).join(', ')}`,
      ...(part.flat() as string[]),
    );
  }
}

export default defineStep({
  title: 'MySQL bulk loader',
  summary: 'Loads rows into a MySQL table with LOAD DATA.',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', passesRows: true },
  options: {
    ...bulkOptions,
    replaces: flag('replace'),
    ignores: flag('ignore'),
    isLocal: flag('local', {
      about:
        'Without it the rows are sent as INSERT statements, ' +
        'which need no access to the server’s files.',
    }),
    commitSize: integer('bulk_size', 0),
    mappings: list('mapping', {
      ...mappingOptions,
      format: choice('field_format_ok', ['OK', 'DATE', 'TIMESTAMP', 'NUMBER', 'STRING_ESC'], {
        lenient: true,
      }),
    }),
    pipe: ignored('fifo_file_name', 'The data goes through the connection.'),
    encoding: ignored('encoding', OWN_FORMAT),
    delimiter: ignored('delimiter', OWN_FORMAT),
    enclosure: ignored('enclosure', OWN_FORMAT),
    escape: ignored('escape_char', OWN_FORMAT),
  },
  injection: {
    keys: {
      SCHEMA_NAME: 'schema',
      TABLE_NAME: 'table',
      USE_REPLACE_CLAUSE: 'replace',
      USE_IGNORE_CLAUSE: 'ignore',
      LOCAL_FILE: 'local',
      BULK_SIZE: 'bulk_size',
      FIFO_FILE: 'fifo_file_name',
      ENCODING: 'encoding',
      DELIMITER: 'delimiter',
      ENCLOSURE: 'enclosure',
      ESCAPE_CHAR: 'escape_char',
      ...below('mapping', {
        FIELD_TABLE: 'stream_name',
        FIELD_STREAM: 'field_name',
        FIELD_FORMAT: 'field_format_ok',
      }),
    },
  },
  tables: (options, input) => bulkTable(options, input, false),
  async validate({ options, step }) {
    await bulkConnection(step, options, 'mysql');
  },
  open: ({ options, step }) => connect(step, options.connection),
  prepare({ options, step, input, opened }) {
    const values = mappedFields(options, input);
    const cells = values.map(({ field }, at) => cellWriter(field, options.mappings[at].format));
    const unlessReplaced = options.ignores ? 'IGNORE' : '';
    const clash = options.replaces ? 'REPLACE' : unlessReplaced;
    const commitSize = options.commitSize > 0 ? options.commitSize : Infinity;
    return streamRows(input, async function* (batches) {
      const database = opened();
      const { counters } = step;
      const table = database.connection.table(options.schema, options.table);
      const quoted = values.map(({ column }) => database.connection.quote(column));
      const columns = `(${quoted.join(', ')})`;
      const send = async (rows: readonly Row[]): Promise<void> => {
        if (!options.isLocal) {
          return insert(
            database,
            `${options.replaces ? 'REPLACE' : `INSERT ${clash}`} INTO ${table} ${columns}`,
            rows.map((row) => cells.map((cell) => cell(row))),
          );
        }
        const sql =
          `LOAD DATA LOCAL INFILE 'rows' ${clash} INTO TABLE ${table} CHARACTER SET utf8mb4 ` +
          `FIELDS TERMINATED BY X'09' ESCAPED BY X'5C' LINES TERMINATED BY X'0A' ${columns}`;
        await database.use((driver) =>
          (driver as MysqlDriver).load(sql, [tabbedLines(rows, cells)]),
        );
        if (clash !== 'IGNORE') {
          await checkLoadWarnings(database);
        }
      };
      await listAllWarnings(database);
      for await (const batch of batches) {
        for (let at = 0; at < batch.length;) {
          const rows = batch.slice(at, at + commitSize - (counters.output % commitSize));
          await database.begin();
          await send(rows);
          at += rows.length;
          counters.output += rows.length;
          if (counters.output % commitSize === 0) {
            await database.commit();
          }
        }
        yield batch;
      }
    });
  },
});
