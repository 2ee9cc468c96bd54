import {
  anyYes,
  below,
  choice,
  count,
  DataError,
  defineStep,
  flag,
  group,
  ignored,
  integer,
  KettleError,
  list,
  quote,
  type Step,
  streamRows,
  text,
  type Values,
} from '../../core/engine';
import { replyOf, servletOption } from '../shared/servlet';
import { nameSuffix, outputNameOptions } from '../shared/output-name';
import type { VirtualFile } from '../../core/files/virtual-file';
import { charset } from '../../core/values/charset';
import { TextFiles } from '../../formats/text/text-files';
import { xmlFieldOptions } from './shared/field-options';
import { forbiddenCharacter, isXmlName, streamStyle } from '../../formats/xml/write';
import {
  emptyDiffersFromNull,
  type Field,
  formatter,
  isYes,
  type Layout,
  type Row,
} from '../../core/values';
import { repeatedAttribute, unfitName } from './shared/ill-formed';

const options = {
  encoding: text('encoding', { default: 'UTF-8' }),
  namespace: text('name_space'),
  root: text('xml_main_element'),
  rowElement: text('xml_repeat_element'),
  file: group('file', {
    ...outputNameOptions,
    servlet: servletOption,
    openLate: flag('do_not_open_newfile_init'),
    omitNulls: flag('omit_null_values'),
    addToResult: flag('add_to_result_filenames'),
    zipped: flag('zipped'),
    splitEvery: integer('splitevery', 0, { repository: 'file_split' }),
  }),
  fields: list('fields/field', {
    ...xmlFieldOptions,
    ifNull: ignored('nullif', 'Kettle does not use it either'),
    kind: choice('content_type', ['Element', 'Attribute']),
  }),
};
type Options = Values<typeof options>;

/** The documents of one step, one after the other. */
class Documents {
  private readonly files: TextFiles;
  private current: VirtualFile | undefined;
  private part = 0;

  constructor(
    private readonly settings: Options,
    private readonly step: Step,
  ) {
    const { zipped, extension, addToResult, servlet } = settings.file;
    this.files = new TextFiles(
      {
        charset: charset(settings.encoding),
        compression: zipped && !servlet ? 'Zip' : 'None',
        append: false,
        createFolder: false,
        extension,
      },
      (file) =>
        addToResult &&
        !servlet &&
        step.addResultFile(file, { comment: 'This file was created with a xml output step' }),
    );
  }

  async write(xml: string): Promise<void> {
    const { file, encoding, root, namespace } = this.settings;
    if (!this.current) {
      if (!isXmlName(root)) {
        unfitName.trip({ name: root });
      }
      const number = file.splitEvery > 0 ? `_${String(++this.part).padStart(5, '0')}` : '';
      const ending = file.zipped ? '.zip' : file.extension && `.${file.extension}`;
      const next = file.servlet
        ? replyOf(this.step)
        : this.step.outputFile(`${file.name}${nameSuffix(file, this.step)}${number}${ending}`);
      const declared =
        namespace && ` xmlns="${streamStyle(charset(encoding)).attribute(namespace)}"`;
      await this.files.write(
        next,
        Buffer.from(`<?xml version='1.0' encoding='${encoding}'?>\n<${root}${declared}>\n`),
      );
      this.current = next;
    }
    await this.files.write(this.current, Buffer.from(xml));
  }

  async close(): Promise<void> {
    try {
      if (this.current) {
        await this.write(`</${this.settings.root}>\n`);
      }
    } finally {
      this.current = undefined;
      await this.files.close();
    }
  }
}

function rowWriter(options: Options, input: Layout, step: Step): (row: Row) => string {
  const style = streamStyle(charset(options.encoding));
  const listed = options.fields.map(
    ({ name, element, kind, mask, decimal, grouping, currency, length, precision }) => ({
      field: {
        ...input.require(name),
        mask,
        decimal,
        grouping,
        currency,
        length,
        precision,
      } as Field,
      name: element || name,
      kind,
    }),
  );
  const all =
    listed.length > 0
      ? listed
      : input.fields.map((field) => ({ field, name: field.name, kind: 'Element' }));
  for (const name of [options.rowElement, ...all.map((part) => part.name)]) {
    if (!isXmlName(name)) {
      unfitName.trip({ name });
    }
  }
  const parts = all.map(({ field, name, kind }, at) => {
    const format = formatter(field);
    const read = (row: Row): string | null => {
      const value = format(row[field.index]);
      const forbidden = value && forbiddenCharacter(value);
      if (forbidden) {
        throw new DataError(`${quote(value)} holds ${forbidden}, which XML does not allow`, {
          field: field.name,
        });
      }
      return value;
    };
    const spellsNull =
      field.type === 'String' &&
      isYes(step.variables.get('KETTLE_COMPATIBILITY_XML_OUTPUT_NULL_VALUES'));
    const gap = at > 0 ? ' ' : '';
    return {
      name,
      kind,
      read,
      gap,
      start: `${gap}<${name}>`,
      end: `</${name}>`,
      empty: `${gap}<${name} />`,
      ifNull: spellsNull ? ` ${name}="null"` : '',
    };
  });
  const [attributes, elements] = ['Attribute', 'Element'].map((wanted) =>
    parts.filter(({ kind }) => kind === wanted),
  );
  const repeated = attributes.find(
    ({ name }, at) => attributes.findIndex((other) => other.name === name) < at,
  );
  if (repeated) {
    repeatedAttribute.trip({ name: repeated.name });
  }
  const omitNulls = options.file.omitNulls && listed.length > 0;
  const emptyIsNull = !emptyDiffersFromNull();

  return (row) => {
    let xml = `<${options.rowElement}`;
    for (const { name, read, ifNull } of attributes) {
      const value = read(row);
      xml += value === null ? ifNull : ` ${name}="${style.attribute(value)}"`;
    }
    let content = '';
    for (const { read, gap, start, end, empty } of elements) {
      const value = read(row);
      if (omitNulls && (value === null || (value === '' && emptyIsNull))) {
        content += gap;
      } else {
        content += value === null ? empty : start + style.text(value) + end;
      }
    }
    return content ? `${xml}>${content}</${options.rowElement}>\n` : `${xml} />\n`;
  };
}

export default defineStep({
  title: 'XML output',
  summary: 'Writes rows to an XML file.',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', passesRows: true },
  options,
  injection: {
    keys: {
      ENCODING: 'encoding',
      NAMESPACE: 'name_space',
      MAIN_ELEMENT: 'xml_main_element',
      REPEAT_ELEMENT: 'xml_repeat_element',
      ...below('file', {
        FILENAME: 'name',
        EXTENSION: 'extention',
        INC_STEPNR_IN_FILENAME: 'split',
        INC_DATE_IN_FILENAME: 'add_date',
        INC_TIME_IN_FILENAME: 'add_time',
        DATE_FORMAT: 'date_time_format',
        SPLIT_EVERY: 'splitevery',
        ZIPPED: 'zipped',
        ADD_TO_RESULT: 'add_to_result_filenames',
        DO_NOT_CREATE_FILE_AT_STARTUP: 'do_not_open_newfile_init',
        OMIT_NULL_VALUES: 'omit_null_values',
        SPEFICY_FORMAT: 'SpecifyFormat',
        PASS_TO_SERVLET: anyYes('servlet_output'),
      }),
      ...below('fields/field', {
        OUTPUT_FIELDNAME: 'name',
        OUTPUT_TYPE: 'type',
        OUTPUT_FORMAT: 'format',
        OUTPUT_LENGTH: 'length',
        OUTPUT_PRECISION: 'precision',
        OUTPUT_CURRENCY: 'currency',
        OUTPUT_DECIMAL: 'decimal',
        OUTPUT_GROUP: 'group',
        OUTPUT_NULL: 'nullif',
        OUTPUT_ELEMENTNAME: 'element',
        OUTPUT_CONTENT_TYPE: 'content_type',
      }),
    },
  },
  validate({ options }) {
    if (!options.file.name && !options.file.servlet) {
      throw new KettleError('no file name is given');
    }
    charset(options.encoding);
  },
  async open({ options, step }) {
    const documents = new Documents(options, step);
    step.onClose(() => documents.close());
    if (!options.file.openLate) {
      await documents.write('');
    }
    return documents;
  },
  prepare({ options, input, step, opened }) {
    const write = rowWriter(options, input, step);
    const { counters } = step;
    const layout = options.fields.reduce((changed, { name, length, precision }) => {
      const field = changed.require(name);
      return changed.replace(field.index, { ...field, length, precision });
    }, input);
    return streamRows(layout, async function* (batches) {
      const documents = opened();
      const { splitEvery } = options.file;
      for await (const batch of batches) {
        let xml = '';
        for (const row of batch) {
          try {
            xml += write(row);
          } catch (error) {
            throw DataError.from(error, { where: `row ${count(counters.output + 1)}` });
          }
          if (++counters.output % splitEvery !== 0 || splitEvery < 0) {
            continue;
          }
          await documents.write(xml);
          await documents.close();
          xml = '';
        }
        if (xml) {
          await documents.write(xml);
        }
        yield batch;
      }
    });
  },
});
