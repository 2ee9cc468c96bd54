import { connect, requireTable, sqlFamilyOf } from '../../database';
import {
  choice,
  connection,
  defineEntry,
  expanded,
  flag,
  integer,
  KettleError,
  path,
  text,
} from '../../core/job';
import { formatDate } from '../../core/values/date-format';

export default defineEntry({
  title: 'Bulk load into MSSQL',
  summary:
    'Loads a file into a SQL Server table with BULK INSERT. ' +
    'The server must see the file under the same name.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    connection: connection(),
    schema: expanded('schemaname'),
    table: expanded('tablename'),
    truncate: flag('truncate'),
    file: path('filename', 'read'),
    fileType: choice('datafiletype', ['char', 'native', 'widechar', 'widenative']),
    separator: expanded('fieldterminator'),
    lineEnd: expanded('lineterminated'),
    codePage: text('codepage', { default: 'OEM', about: '`ACP`, `OEM`, `RAW` or `Specific`' }),
    specificCodePage: expanded('specificcodepage'),
    formatFile: expanded('formatfilename'),
    firesTriggers: flag('firetriggers'),
    checksConstraints: flag('checkconstraints'),
    keepsNulls: flag('keepnulls'),
    keepsIdentity: flag('keepidentity'),
    locksTable: flag('tablock'),
    firstRow: integer('startfile', 0),
    lastRow: integer('endfile', 0),
    orderBy: text('orderby'),
    direction: choice('orderdirection', ['Asc', 'Desc']),
    errorFile: expanded('errorfilename'),
    addsTime: flag('adddatetime', { about: 'to the name of the error file' }),
    mostErrors: integer('maxerrors', 0),
    batchSize: integer('batchsize', 0),
    rowsPerBatch: integer('rowsperbatch', 0),
    addToResult: flag('addfiletoresult'),
  },
  tables: ({ connection, schema, table }) => [{ connection, access: 'write', schema, table }],
  async run({ options, entry }) {
    if (!options.file) {
      throw new KettleError('no file is named');
    }
    const file = entry.file(options.file);
    if (!file.localPath) {
      throw new KettleError(`${file} is not a local file`);
    }
    if (!(await file.exists())) {
      throw new KettleError(`${file} does not exist`);
    }
    const isText = options.fileType.endsWith('char');
    if (isText && !options.separator) {
      throw new KettleError('the field terminator is empty');
    }
    const database = await connect(entry, options.connection);
    if (sqlFamilyOf(database.dialect) !== 'mssql') {
      throw new KettleError(`the connection "${options.connection}" is not one to SQL Server`);
    }
    const table = database.connection.table(options.schema, options.table);
    await requireTable(database, table);
    const quoted = (value: string): string => `'${value.replaceAll("'", "''")}'`;
    const texts = {
      DATAFILETYPE: options.fileType,
      FIELDTERMINATOR: isText ? options.separator : '',
      ROWTERMINATOR: options.lineEnd,
      CODEPAGE: options.codePage === 'Specific' ? options.specificCodePage : options.codePage,
      FORMATFILE: options.formatFile,
      ERRORFILE:
        options.errorFile &&
        options.errorFile + (options.addsTime ? formatDate(Date.now(), '_yyyyMMdd_HHmmss') : ''),
    };
    const numbers = {
      FIRSTROW: options.firstRow,
      LASTROW: options.lastRow,
      MAXERRORS: options.mostErrors,
      BATCHSIZE: options.batchSize,
      ROWS_PER_BATCH: options.rowsPerBatch,
    };
    const settings = [
      ...Object.entries(texts).map(([name, value]) => value && `${name} = ${quoted(value)}`),
      ...Object.entries(numbers).map(([name, value]) => value > 0 && `${name} = ${value}`),
      options.firesTriggers && 'FIRE_TRIGGERS',
      options.keepsNulls && 'KEEPNULLS',
      options.keepsIdentity && 'KEEPIDENTITY',
      options.checksConstraints && 'CHECK_CONSTRAINTS',
      options.locksTable && 'TABLOCK',
      options.orderBy && `ORDER (${options.orderBy} ${options.direction})`,
    ];
    if (options.truncate) {
      await database.run(`TRUNCATE TABLE ${table}`);
    }
    const source = quoted(file.localPath.replaceAll('\\', '/'));
    await database.run(
      `BULK INSERT ${table} FROM ${source} WITH (${settings.filter(Boolean).join(', ')})`,
    );
    if (options.addToResult) {
      entry.addResultFile(file);
    }
    return true;
  },
});
