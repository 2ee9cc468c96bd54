import { findConnection } from '../../database';
import { javaReader } from '../../database/jdbc/driver';
import { driverOf, loginOf } from '../../database/jdbc/login';
import { readRow } from '../../database/read-values';
import {
  connection,
  defineStep,
  expanded,
  flag,
  KettleError,
  messageOf,
  path,
  StartupError,
  streamRows,
  text,
  UnsupportedError,
} from '../../core/engine';
import { Channel } from '../../jvm/channel';
import { whyUnavailable, type Library, missingLibrary } from '../../jvm/class-path';
import { JavaError } from '../../jvm/jvm';
import { decodeXml } from '../../core/model/xml';
import { column, Layout, type ValueType } from '../../core/values';

const MONDRIAN: Library = {
  title: 'Mondrian 3 (mondrian.jar)',
  classes: ['mondrian.olap.DriverManager'],
};

function explain(error: unknown): never {
  if (!(error instanceof JavaError)) {
    throw error;
  }
  throw new KettleError(messageOf(error).replaceAll('Mondrian Error:', ''), { cause: error });
}

export default defineStep({
  title: 'Mondrian input',
  summary: 'Runs an MDX query with Mondrian, in a child JVM, and gives its cells as rows.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    connection: connection(),
    mdx: text('sql', { about: 'With two axes: columns and rows.' }),
    catalog: path('catalog', 'read', { about: 'The Mondrian schema.' }),
    role: expanded('role'),
    expandsVariables: flag('variables_active'),
  },
  missingDependency: () => whyUnavailable(MONDRIAN),
  async validate({ options, step }) {
    if (!options.mdx.trim()) {
      throw new StartupError('there is no MDX query');
    }
    if (!options.catalog) {
      throw new StartupError('no catalog is named');
    }
    const { dialect } = await findConnection(step, options.connection);
    if (dialect.family === 'odbc') {
      throw new UnsupportedError('Mondrian needs a JDBC connection, not one through ODBC');
    }
  },
  async open({ options, step }) {
    const { settings } = await findConnection(step, options.connection);
    const file = step.file(options.catalog);
    const schema = decodeXml(await file.readAll(), String(file));
    const driver = driverOf(settings);
    const missing = (absent: string): string =>
      missingLibrary(absent === 'java.sql.Driver' ? driver : MONDRIAN, absent);
    const channel = await Channel.open('mondrian', [loginOf(settings), schema, options.role], {
      missing,
      signal: step.signal,
    }).catch(explain);
    step.onClose(() => channel.close());
    return channel;
  },
  prepare: ({ options, step, opened }) =>
    streamRows(undefined, async function* () {
      const channel = opened();
      const mdx = options.expandsVariables ? step.variables.expand(options.mdx) : options.mdx;
      const [size, fields] = await channel
        .call<[number, [string, ValueType][]]>('execute', mdx)
        .catch(explain);
      const columns = fields.map(([name, type]) => column(name, type));
      const readers = columns.map(javaReader);
      yield Layout.of(columns);
      for (let at = 0; at < size; at += step.batchSize) {
        const rows = await channel
          .call<unknown[][]>('rows', at, at + step.batchSize)
          .catch(explain);
        yield rows.map((row) => readRow(row, readers));
      }
    }),
});
