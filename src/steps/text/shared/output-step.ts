import {
  choice,
  count,
  DataError,
  defineStep,
  expanded,
  flag,
  group,
  integer,
  KettleError,
  list,
  type BulkWriter,
  messageOf,
  RunError,
  type Step,
  lookingAt,
  streamRows,
  text,
  type Values,
} from '../../../core/engine';
import { replyOf, servletOption } from '../../shared/servlet';
import { nameSuffix, outputNameOptions } from '../../shared/output-name';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { charset } from '../../../core/values/charset';
import { ByteWriter } from '../../../core/values/bytes/byte-writer';
import {
  delimiterOptions,
  foreseeCuts,
  headerLine,
  lineWriter,
  outputFieldOptions,
  outputFields,
} from '../../../formats/text/line-writer';
import { TextFiles } from '../../../formats/text/text-files';
import { isSet, reader, type Row } from '../../../core/values';
import { CommandFile } from './command-file';
import { injection } from './output-injection';

const options = {
  ...delimiterOptions,
  header: flag('header'),
  footer: flag('footer'),
  lineEnd: choice('format', ['system', 'DOS', 'UNIX', 'CR', 'None'], { lenient: true }),
  compression: choice('compression', ['None', 'GZip', 'Zip']),
  zipped: flag('file/zipped', {
    about: 'the older form of compression',
    repository: ['file_zipped', 'zipped'],
  }),
  encoding: expanded('encoding'),
  lastLine: expanded('endedLine'),
  nameInField: flag('fileNameInField'),
  nameField: text('fileNameField'),
  createFolder: flag('create_parent_folder', { unstored: 'N', default: true }),
  file: group('file', {
    ...outputNameOptions,
    append: flag('append'),
    openLate: flag('do_not_open_new_file_init'),
    addToResult: flag('add_to_result_filenames', { default: true }),
    padded: flag('pad'),
    fastDump: flag('fast_dump'),
    splitEvery: integer('splitevery', 0, { repository: ['file_split_rows', 'file_split'] }),
    command: flag('is_command', {
      about: 'The name is a command, which gets the text as its input.',
    }),
    servlet: servletOption,
  }),
  fields: list('fields/field', outputFieldOptions),
};
type Options = Values<typeof options>;

const LINE_ENDS = {
  system: process.platform === 'win32' ? '\r\n' : '\n',
  DOS: '\r\n',
  UNIX: '\n',
  CR: '\r',
  None: '',
};

export interface Destination {
  readonly files: TextFiles;
  /** The file for a name and the number of a split part. */
  readonly named: (name: string, part: number) => VirtualFile;
  /** The file that was created before the first row. */
  readonly first?: VirtualFile;
}

/** A command gets one plain stream. Kettle's legacy step gives it no header or footer either. */
function settled(saved: Options, step: Step): Options {
  if (!saved.file.command) {
    return saved;
  }
  const own = step.run.definition.steps.find(({ name }) => name === step.name);
  return {
    ...saved,
    ...(own?.type === 'TextFileOutputLegacy' && { header: false, footer: false }),
    compression: 'None',
    zipped: false,
    nameInField: false,
    file: { ...saved.file, append: false, splitEvery: 0, addToResult: false },
  };
}

export async function open({
  options: saved,
  step,
}: {
  options: Options;
  step: Step;
}): Promise<Destination> {
  const options = settled(saved, step);
  const { extension, append, splitEvery, addToResult, servlet, command } = options.file;
  const reply = servlet ? replyOf(step) : undefined;
  const packing = options.zipped ? 'Zip' : options.compression;
  const compression = servlet ? 'None' : packing;
  const settings = {
    charset: charset(options.encoding),
    compression,
    append,
    createFolder: options.createFolder,
    extension,
    isChecked: true,
    takeTurns: options.nameInField,
  };
  const files = new TextFiles(
    settings,
    (file) =>
      addToResult &&
      !servlet &&
      step.addResultFile(file, { comment: 'This file was created with a text file output step' }),
  );
  step.onClose(() => files.close());
  const suffix = nameSuffix(options.file, step);
  const ending =
    compression === 'Zip'
      ? '.zip'
      : `${extension && `.${extension}`}${compression === 'GZip' ? '.gz' : ''}`;
  const named = (name: string, part: number): VirtualFile => {
    if (reply) {
      return reply;
    }
    if (name === '') {
      throw new KettleError('no file name is given');
    }
    if (command) {
      return new CommandFile(name, step);
    }
    return step.outputFile(`${name}${suffix}${splitEvery > 0 ? `_${part}` : ''}${ending}`);
  };
  if (options.nameInField || options.file.openLate) {
    return { files, named };
  }
  const first = named(options.file.name, 0);
  await files
    .write(first, Buffer.alloc(0))
    .catch((error: unknown) => Promise.reject(new RunError(messageOf(error), { cause: error })));
  return { files, named, first };
}

export const textOutputStep = defineStep({
  title: 'Text file output',
  summary: 'Writes rows to a delimited or fixed-width text file.',
  traits: ({ file }) => ({
    effects: 'writes',
    state: 'run',
    placement: 'anywhere',
    passesRows: true,
    runsCode: file.command,
  }),
  options,
  injection,
  keepsLazy: true,
  foresee: ({ fields, separator, file: { padded, fastDump } }) =>
    fastDump ? [] : foreseeCuts(fields, { separator, padded }),
  open,
  prepare({ options: saved, input, step, opened }) {
    const options = settled(saved, step);
    const { append, splitEvery, padded, fastDump } = options.file;
    const fields = outputFields(input, options.fields);
    const { separator, enclosure, alwaysEnclose, neverEnclose } = options;
    const style = {
      separator,
      enclosure,
      alwaysEnclose,
      neverEnclose,
      padded,
      fastDump,
      isDelimited: separator !== '' && fields.length > 1,
      newline: LINE_ENDS[options.lineEnd],
      charset: charset(options.encoding),
    };
    const writeLine = lineWriter(fields, style);
    const nameOf = options.nameInField
      ? reader(input.require(options.nameField), 'String')
      : undefined;
    const { counters } = step;
    const out = new ByteWriter();
    let current: VirtualFile | undefined;
    let part = 0;
    const byName = new Map<string, VirtualFile>();

    function writeHeader(): void {
      out.text(headerLine(fields, style));
      counters.output++;
    }

    async function flush(): Promise<void> {
      if (current) {
        await opened().files.write(current, out.take());
      }
    }

    async function switchTo(file: VirtualFile, isNew: boolean): Promise<void> {
      await flush();
      current = file;
      if (
        options.header &&
        isNew &&
        !(append && isSet('KETTLE_COMPATIBILITY_TEXT_FILE_OUTPUT_APPEND_NO_HEADER'))
      ) {
        writeHeader();
      }
    }

    async function begin(name: string): Promise<VirtualFile> {
      const { files, named, first } = opened();
      await flush();
      const file = named(name, part);
      // A file that is appended to exists once it is opened at the start, so Kettle gives it no
      // header.
      await switchTo(file, first && !current ? !append : await files.isNew(file));
      return file;
    }

    async function turnTo(name: string): Promise<void> {
      const known = byName.get(name);
      if (known) {
        await flush();
        current = known;
      } else {
        byName.set(name, await begin(name));
      }
    }

    /** Writes the rows from `start` to `end`. */
    function writeLines(batch: readonly Row[], start: number, end: number): void {
      let at = start;
      let lineStart = 0;
      try {
        for (; at < end; at++) {
          lineStart = out.at;
          writeLine(out, batch[at]);
        }
      } catch (error) {
        out.at = lineStart;
        counters.read -= batch.length - at - 1;
        throw DataError.from(error, { where: `row ${count(counters.read)}` });
      } finally {
        counters.output += at - start;
      }
    }

    async function writeByName(
      batch: readonly Row[],
      read: (row: Row) => string | null,
    ): Promise<void> {
      let end = 0;
      for (let start = 0; start < batch.length; start = end) {
        const name = read(batch[start]) ?? '';
        while (end < batch.length && (read(batch[end]) ?? '') === name) {
          end++;
        }
        await turnTo(step.variables.expand(name));
        writeLines(batch, start, end);
      }
    }

    /** A part's size counts its header and footer too. */
    async function writeInParts(batch: readonly Row[]): Promise<void> {
      for (let at = 0; at < batch.length; at++) {
        if (counters.output > 0 && (counters.output + Number(options.footer)) % splitEvery === 0) {
          if (options.footer) {
            writeHeader();
          }
          await flush();
          await opened().files.close();
          current = undefined;
          const file = opened().named(options.file.name, ++part);
          await switchTo(file, await opened().files.isNew(file));
        }
        writeLines(batch, at, at + 1);
      }
    }

    const bulk: BulkWriter = {
      encode(batch) {
        for (const row of batch) {
          writeLine(out, row);
        }
      },
      take: () => out.take(),
      async write(bytes, rows) {
        if (rows === 0) {
          return;
        }
        if (!current) {
          await begin(options.file.name);
        }
        await flush();
        if (current) {
          await opened().files.write(current, bytes);
        }
        counters.output += rows;
      },
    };

    const body = streamRows(input, async function* (batches) {
      for await (const batch of batches) {
        if (!current && !nameOf) {
          await begin(options.file.name);
        }
        try {
          if (nameOf) {
            await writeByName(batch, nameOf);
          } else if (splitEvery > 0) {
            await writeInParts(batch);
          } else {
            writeLines(batch, 0, batch.length);
          }
        } finally {
          await flush();
        }
        yield batch;
      }
      if (current && options.footer) {
        writeHeader();
      }
      if (options.lastLine.trim() && (current || !nameOf)) {
        current ??= opened().named(options.file.name, 0);
        out.text(options.lastLine);
        counters.output++;
      }
      await flush();
      // What the files still hold must be there before the next steps see the end of their input.
      await opened().files.close();
    });
    return nameOf || splitEvery > 0 ? body : lookingAt(fields, 'passed', { ...body, bulk });
  },
});
