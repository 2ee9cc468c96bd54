import {
  count,
  DataError,
  defineStep,
  expanded,
  flag,
  ignored,
  KettleError,
  path,
  StartupError,
  type Step,
  streamRows,
  UnsupportedError,
  type Values,
} from '../../core/engine';
import { Channel } from '../../jvm/channel';
import { whyUnavailable, type Library, missingLibrary } from '../../jvm/class-path';
import { JavaError } from '../../jvm/jvm';
import type { Wired } from '../../jvm/wire';
import {
  type Column,
  type Field,
  type Layout,
  reader,
  type Row,
  type Value,
  type ValueType,
} from '../../core/values';

const JACKCESS: Library = {
  title: 'Jackcess (jackcess.jar)',
  classes: ['com.healthmarketscience.jackcess.Database'],
};

const options = {
  file: path('filename', 'write'),
  table: expanded('table'),
  truncates: flag('truncate'),
  createsFile: flag('create_file'),
  createsTable: flag('create_table'),
  commitSize: ignored(
    'commit_size',
    'An Access file has no transactions; rows are written as they come.',
  ),
  addsToResult: flag('add_to_result_filenames', { default: true }),
  opensLate: flag('do_not_open_newfile_init'),
};

type Options = Values<typeof options>;
type AccessColumn = [name: string, type: string, scale: number];

/** By Jackcess's names. All others take a text. */
const VALUE_TYPES: Readonly<Record<string, ValueType | undefined>> = {
  BOOLEAN: 'Boolean',
  BYTE: 'Integer',
  INT: 'Integer',
  LONG: 'Integer',
  BIG_INT: 'Integer',
  FLOAT: 'Number',
  DOUBLE: 'Number',
  MONEY: 'BigNumber',
  NUMERIC: 'BigNumber',
  SHORT_DATE_TIME: 'Date',
  EXT_DATE_TIME: 'Date',
  BINARY: 'Binary',
  OLE: 'Binary',
};
/** Jackcess would keep only the low bits of a number beyond these. */
const RANGES: Readonly<Record<string, [number, number] | undefined>> = {
  BYTE: [0, 255],
  INT: [-32_768, 32_767],
  LONG: [-(2 ** 31), 2 ** 31 - 1],
};
const USUAL_SCALE = 10;
const MONEY_SCALE = 4;

/** The name, the type, and the length of a text or the scale of a decimal. */
function newColumn({ name, type, length, precision }: Column): Wired {
  if (type === 'String') {
    return [name, length < 255 ? 'TEXT' : 'MEMO', length > 0 ? length : 255];
  }
  if (type === 'Integer') {
    return [name, length > 0 && length < 5 ? 'INT' : 'LONG'];
  }
  if (type === 'BigNumber') {
    return [name, 'NUMERIC', precision >= 0 && precision <= 28 ? precision : USUAL_SCALE];
  }
  const types = {
    Number: 'DOUBLE',
    Date: 'SHORT_DATE_TIME',
    Timestamp: 'SHORT_DATE_TIME',
    Boolean: 'BOOLEAN',
    Binary: 'OLE',
  };
  return [name, types[type]];
}

function cellOf(field: Field, [name, type]: AccessColumn): (row: Row) => Value {
  const read = reader(field, VALUE_TYPES[type] ?? 'String');
  const [least, most] = RANGES[type] ?? [];
  if (least === undefined || most === undefined) {
    return read;
  }
  return (row) => {
    const value = read(row) as number | null;
    if (value === null || (value >= least && value <= most)) {
      return value;
    }
    throw new DataError(
      `${value} does not fit the column "${name}", which takes ${count(least)} to ${count(most)}`,
      {
        field: field.name,
      },
    );
  };
}

async function openFile(
  { file: name, createsFile, addsToResult }: Options,
  step: Step,
): Promise<Channel> {
  const file = step.file(name);
  if (!createsFile && !(await file.exists())) {
    throw new KettleError(`${file} does not exist, and "create file" is off`);
  }
  const missing = (absent: string): string => missingLibrary(JACKCESS, absent);
  const channel = await Channel.open('access', [String(file)], { missing }).catch(
    (error: unknown) => {
      throw error instanceof JavaError
        ? new KettleError(`${file} cannot be opened: ${error.message}`, { cause: error })
        : error;
    },
  );
  step.onClose(() => channel.close());
  if (addsToResult) {
    step.addResultFile(file, { comment: 'This file was created with an access output step' });
  }
  return channel;
}

/** As in Kettle, the fields go to the table's columns by their position. */
async function tableWriter(
  channel: Channel,
  options: Options,
  step: Step,
  input: Layout,
): Promise<(rows: Row[]) => Promise<void>> {
  const { table, createsTable, truncates } = options;
  const columns = await channel.call<AccessColumn[] | null>(
    'table',
    table,
    createsTable ? input.columns.map(newColumn) : null,
  );
  if (!columns) {
    throw new KettleError(`there is no table "${table}", and "create table" is off`);
  }
  if (columns.length < input.width) {
    throw new KettleError(
      `the rows have ${input.width} fields, ` +
        `but the table "${table}" has only ${columns.length} columns`,
    );
  }
  if (truncates) {
    await step.run.shared(`truncation by ${step.name}`, () => channel.call('truncate'));
  }
  const cells = input.fields.map((field, at) => cellOf(field, columns[at]));
  const kinds = columns.map(([, type, scale]) => {
    if (VALUE_TYPES[type] === 'Date') {
      return 'Date';
    }
    if (type === 'NUMERIC') {
      return scale;
    }
    return type === 'MONEY' ? MONEY_SCALE : null;
  });
  return async (rows) => {
    const first = step.counters.output + 1;
    const values = rows.map((row, at) => {
      try {
        return cells.map((cell) => cell(row));
      } catch (error) {
        throw DataError.from(error, { where: `row ${count(first + at)}` });
      }
    });
    const refusal = await channel.call<[at: number, reason: string] | null>('add', values, kinds);
    step.counters.output += refusal?.[0] ?? rows.length;
    if (refusal) {
      throw new DataError(refusal[1], { where: `row ${count(first + refusal[0])}` });
    }
  };
}

export default defineStep({
  title: 'Microsoft Access output',
  summary: 'Writes rows to a table of a Microsoft Access file, with Jackcess in a child JVM.',
  // Its copies share one open file, and empty the table only once.
  traits: { effects: 'writes', state: 'run', placement: 'with-run', passesRows: true },
  options,
  missingDependency: () => whyUnavailable(JACKCESS),
  validate({ options, step }) {
    if (!options.file || !options.table) {
      throw new StartupError(`no ${options.file ? 'table' : 'file'} is named`);
    }
    if (!step.file(options.file).localPath) {
      throw new UnsupportedError('an Access file must be a local one');
    }
  },
  open({ options, step }) {
    if (!options.opensLate) {
      return openFile(options, step);
    }
    const reason = whyUnavailable(JACKCESS);
    if (reason) {
      throw new KettleError(reason, { code: 'missing-dependency' });
    }
    return undefined;
  },
  prepare: ({ options, step, input, opened }) =>
    streamRows(input, async function* (batches) {
      let channel = opened();
      let write: ((rows: Row[]) => Promise<void>) | undefined;
      try {
        for await (const batch of batches) {
          channel ??= await openFile(options, step);
          write ??= await tableWriter(channel, options, step, input);
          await write(batch);
          yield batch;
        }
        await channel?.call('flush');
      } catch (error) {
        throw error instanceof JavaError
          ? new KettleError(`${step.file(options.file)}: ${error.message}`, { cause: error })
          : error;
      }
    }),
});
