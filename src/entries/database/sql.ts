import { connect, runScript, sqlOf } from '../../database';
import { charset } from '../../core/values/charset';
import { connection, defineEntry, type Entry, flag, KettleError, path, text } from '../../core/job';
import { decode } from '../../core/values/decode';

async function readScript(entry: Entry, name: string): Promise<string> {
  if (!name) {
    throw new KettleError('no SQL file is named');
  }
  return decode(await entry.file(name).readAll(), charset(), name).replace(/\r\n?/g, '\n');
}

export default defineEntry({
  title: 'SQL',
  summary: 'Runs SQL statements, given in the entry or in a file.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    connection: connection(),
    sql: text('sql'),
    replaceVariables: flag('useVariableSubstitution'),
    fromFile: flag('sqlfromfile'),
    file: path('sqlfilename', 'read'),
    whole: flag('sendOneStatement', {
      about: 'sends the text as it is, not split at its semicolons',
    }),
  },
  tables: ({ connection, sql, fromFile, file }) => [
    { connection, access: 'write', sql: fromFile ? `-- ${file}` : sql },
  ],
  async run({ options, entry }) {
    const script = options.fromFile ? await readScript(entry, options.file) : options.sql;
    // As in Kettle, an entry without SQL hands on the answer before it.
    if (!script && !options.fromFile && options.connection) {
      return undefined;
    }
    const database = await connect(entry, options.connection);
    const given = { sql: script, expandsVariables: options.replaceVariables };
    await runScript(database, sqlOf(given, entry, database), options);
    return true;
  },
});
