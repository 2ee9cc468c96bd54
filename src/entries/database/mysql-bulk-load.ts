import { connect } from '../../database';
import { columnList, existingTable, fileLiteral, formatClause } from './shared/bulk-file';
import {
  connection,
  defineEntry,
  expanded,
  flag,
  integer,
  KettleError,
  path,
} from '../../core/job';
import { checkLoadWarnings, listAllWarnings } from '../../database/mysql/load-warnings';

export default defineEntry({
  title: 'Bulk load into MySQL',
  summary: 'Loads a file into a MySQL table with LOAD DATA.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    connection: connection(),
    schema: expanded('schemaname'),
    table: expanded('tablename'),
    file: path('filename', 'read'),
    local: flag('localinfile', {
      about: "the file is sent from here; otherwise it is the server's",
    }),
    separator: expanded('separator'),
    enclosure: expanded('enclosed'),
    escape: expanded('escaped'),
    lineStart: expanded('linestarted'),
    lineEnd: expanded('lineterminated'),
    replace: flag('replacedata', {
      about: 'a row replaces one with the same key; otherwise it is skipped',
    }),
    skip: integer('ignorelines', 0),
    columns: expanded('listattribut'),
    priority: integer('prorityvalue', 0, { about: '1 for LOW_PRIORITY, 2 for CONCURRENT' }),
    addToResult: flag('addfiletoresult'),
  },
  tables: ({ connection, schema, table }) => [{ connection, access: 'write', schema, table }],
  async run({ options, entry }) {
    if (!options.file) {
      throw new KettleError('no file is named');
    }
    const file = entry.file(options.file);
    if (options.local && !(await file.exists())) {
      throw new KettleError(`${file} does not exist`);
    }
    const database = await connect(entry, options.connection);
    const { separator: TERMINATED, enclosure: ENCLOSED, escape: ESCAPED } = options;
    const parts = [
      'LOAD DATA',
      ['', 'LOW_PRIORITY', 'CONCURRENT'][options.priority],
      options.local && 'LOCAL',
      `INFILE ${fileLiteral(database, file)} ${options.replace ? 'REPLACE' : 'IGNORE'}`,
      `INTO TABLE ${await existingTable(database, options.schema, options.table)}`,
      formatClause(database, 'FIELDS', { TERMINATED, ENCLOSED, ESCAPED }),
      formatClause(database, 'LINES', { STARTING: options.lineStart, TERMINATED: options.lineEnd }),
      options.skip > 0 && `IGNORE ${options.skip} LINES`,
      options.columns && `(${columnList(options.columns)})`,
    ];
    await listAllWarnings(database);
    await database.begin();
    await database.run(parts.filter(Boolean).join(' '));
    await checkLoadWarnings(database, { skipsDuplicates: true });
    await database.commit();
    if (options.addToResult) {
      entry.addResultFile(file);
    }
    return true;
  },
});
