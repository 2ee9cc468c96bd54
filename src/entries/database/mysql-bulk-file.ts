import { connect } from '../../database';
import { columnList, existingTable, fileLiteral, formatClause } from './shared/bulk-file';
import { uniqueStamp, withSuffix } from '../../core/files/stamp';
import {
  connection,
  defineEntry,
  expanded,
  flag,
  integer,
  KettleError,
  path,
} from '../../core/job';

const RENAME = 0;
const SKIP = 1;
const FAIL = 2;

export default defineEntry({
  title: 'Bulk load from MySQL into file',
  summary: "Has a MySQL server write a table to a file on the server's machine.",
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    connection: connection(),
    schema: expanded('schemaname'),
    table: expanded('tablename'),
    file: path('filename', 'write'),
    separator: expanded('separator'),
    enclosure: expanded('enclosed'),
    onlyTexts: flag('optionenclosed', { about: 'only texts are enclosed' }),
    lineEnd: expanded('lineterminated'),
    limit: integer('limitlines', 0),
    columns: expanded('listcolumn'),
    highPriority: flag('highpriority'),
    form: integer('outdumpvalue', -1, { about: '0 for OUTFILE; otherwise DUMPFILE' }),
    ifExists: integer('iffileexists', -1, {
      about: '0 for a new name, 1 to do nothing, 2 to fail',
    }),
    addToResult: flag('addfiletoresult'),
  },
  tables: ({ connection, schema, table }) => [{ connection, access: 'read', schema, table }],
  async run({ options, entry }) {
    if (!options.file) {
      throw new KettleError('no file is named');
    }
    let file = entry.file(options.file);
    if (await file.exists()) {
      if (options.ifExists === SKIP) {
        return true;
      }
      if (options.ifExists === FAIL) {
        throw new KettleError(`${file} already exists`);
      }
      if (options.ifExists === RENAME) {
        file = entry.file(withSuffix(options.file, `_${uniqueStamp()}`));
      }
    }
    const database = await connect(entry, options.connection);
    const enclosed = options.onlyTexts ? 'OPTIONALLY ENCLOSED' : 'ENCLOSED';
    const format = [
      formatClause(database, 'FIELDS', {
        TERMINATED: options.separator,
        [enclosed]: options.enclosure,
      }),
      formatClause(database, 'LINES', { TERMINATED: options.lineEnd }),
    ];
    const parts = [
      options.highPriority ? 'SELECT HIGH_PRIORITY' : 'SELECT',
      columnList(options.columns) || '*',
      `INTO ${options.form === 0 ? 'OUTFILE' : 'DUMPFILE'} ${fileLiteral(database, file)}`,
      ...(options.form === 0 ? format : []),
      `FROM ${await existingTable(database, options.schema, options.table)}`,
      options.limit > 0 && `LIMIT ${options.limit}`,
      'LOCK IN SHARE MODE',
    ];
    await database.run(parts.filter(Boolean).join(' '));
    if (options.addToResult) {
      entry.addResultFile(file);
    }
    return true;
  },
});
