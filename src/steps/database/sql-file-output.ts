import { findConnection } from '../../database';
import { createTable } from '../../database/sql/ddl';
import {
  connection,
  defineStep,
  expanded,
  flag,
  group,
  integer,
  StartupError,
  type Step,
  streamRows,
  text,
  type Values,
} from '../../core/engine';
import { count } from '../../core/errors';
import { nameSuffix, outputNameOptions } from '../shared/output-name';
import type { Sink } from '../../core/files/virtual-file';
import { charset } from '../../core/values/charset';
import { nullTest, type Row } from '../../core/values';
import { checkLetters, hasAllLetters } from '../../core/values/encode';
import { literalWriter } from '../../database/sql/literals';

const { name, extension, addCopy, addPartition, addDate, addTime } = outputNameOptions;

const options = {
  connection: connection('connection', { about: 'It gives the dialect, and is not opened.' }),
  schema: expanded('schema'),
  table: expanded('table'),
  truncates: flag('truncate'),
  creates: flag('create'),
  encoding: expanded('encoding'),
  dateMask: text('dateformat'),
  addsToResult: flag('addtoresult'),
  breaksLines: flag('startnewline'),
  file: group('file', {
    ...{ name, extension, addCopy, addPartition, addDate, addTime },
    appends: flag('append'),
    splitEvery: integer('splitevery', 0, { repository: 'file_split' }),
    createsFolder: flag('create_parent_folder'),
    waitsForRow: flag('DoNotOpenNewFileInit'),
  }),
};
type Options = Values<typeof options>;

class ScriptFiles {
  private sink: Sink | undefined;
  private opened = 0;

  constructor(
    private readonly options: Options,
    private readonly step: Step,
  ) {
    step.onClose(() => this.sink?.close());
  }

  async next(): Promise<Sink> {
    const { file: settings, addsToResult, encoding } = this.options;
    // Kettle has no use for the partition here.
    const suffix =
      nameSuffix({ ...settings, addPartition: false }, this.step) +
      (settings.splitEvery > 0 ? `_${this.opened++}` : '');
    const file = this.step.outputFile(
      settings.name + suffix + (settings.extension && `.${settings.extension}`),
    );
    await this.sink?.close();
    if (settings.createsFolder) {
      await file.parent().createFolder();
    }
    this.sink = await file.create({ append: settings.appends });
    await this.sink.write(charset(encoding).mark);
    if (addsToResult) {
      this.step.addResultFile(file);
    }
    return this.sink;
  }

  async write(sql: string): Promise<void> {
    await (this.sink ?? (await this.next())).write(charset(this.options.encoding).encode(sql));
  }
}

export default defineStep({
  title: 'SQL file output',
  summary: 'Writes an INSERT statement for each row to a file.',
  errorCode: 'SFO001',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', passesRows: true },
  options,
  async validate({ options, step }) {
    if (!options.table) {
      throw new StartupError('no table is named');
    }
    await findConnection(step, options.connection);
  },
  async open({ options, step }) {
    const files = new ScriptFiles(options, step);
    if (!options.file.waitsForRow) {
      await files.next();
    }
    return files;
  },
  async prepare({ options, step, input, opened }) {
    const target = await findConnection(step, options.connection);
    const table = target.table(options.schema, options.table);
    const columns = input.names.map((field) => target.quote(field));
    const start = `INSERT INTO ${table}(${columns.join(', ')}) VALUES (`;
    const encoding = charset(options.encoding);
    const isUnicode = hasAllLetters(encoding);
    const cells = input.fields.map((field) => {
      const isNull = nullTest(field);
      const write = literalWriter(field, target.dialect, options.dateMask);
      return (row: Row) => {
        const literal = isNull(row[field.index]) ? 'null' : write(row[field.index]);
        if (!isUnicode) {
          const where = `row ${count(step.counters.output + 1)}`;
          checkLetters(literal, encoding, { field: field.name, where });
        }
        return literal;
      };
    });
    const preamble = [
      options.creates && createTable(target, table, input.columns),
      options.truncates && target.dialect.truncate(table),
    ];
    const { splitEvery } = options.file;
    return streamRows(input, async function* (batches) {
      const files = opened();
      const { counters } = step;
      checkLetters(start, encoding, {});
      for await (const batch of batches) {
        let sql =
          counters.output > 0
            ? ''
            : preamble.map((statement) => (statement ? `${statement};\n\n` : '')).join('');
        for (const row of batch) {
          // Kettle starts the next file one row early.
          if (splitEvery > 0 && counters.output > 0 && (counters.output + 1) % splitEvery === 0) {
            await files.write(sql);
            await files.next();
            sql = '';
          }
          const values = cells.map((cell) => cell(row)).join(',');
          sql += `${start}${values});${options.breaksLines ? '\n' : ''}`;
          counters.output++;
        }
        await files.write(sql);
        yield batch;
      }
    });
  },
});
