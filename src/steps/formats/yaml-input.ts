import type * as YamlWriter from 'yaml';
import {
  columnOf,
  DataError,
  defineStep,
  expanded,
  ignored,
  list,
  quote,
  text,
} from '../../core/engine';
import { fileListOption } from '../../core/files/file-list';
import { requirePackage } from '../../core/require-package';
import {
  documentFieldOptions,
  documentOptions,
  documentRows,
  sourceOptions,
} from '../shared/document-input';
import {
  column,
  type Column,
  Decimal,
  javaDouble,
  javaFormatter,
  parser,
  trim,
  type Trim,
  type Value,
  wrapInteger,
} from '../../core/values';
import { UTF8 } from '../../core/values/charset';
import { wholeText } from '../../core/values/decode';
import { documentsOf } from '../../formats/yaml/documents';
import type { Yaml } from '../../formats/yaml/schema';

/** YAML 1.1 takes 1e3 for a text, but a field for numbers reads it whatever its mask. */
const WITH_EXPONENT = /^[-+]?(\d+(\.\d*)?|\.\d+)e[-+]?\d+$/i;

/** As Java prints its maps, lists and values. */
function printed(value: Yaml): string {
  if (value instanceof Map) {
    return `{${[...value].map(([key, item]) => `${printed(key)}=${printed(item)}`).join(', ')}}`;
  }
  if (Array.isArray(value)) {
    return `[${value.map(printed).join(', ')}]`;
  }
  if (value instanceof Date) {
    return javaFormatter(column('', 'Date'))(value.getTime()) ?? '';
  }
  return typeof value === 'number' ? javaDouble(value) : String(value);
}

function mapText(value: Yaml): string {
  if (!(value instanceof Map)) {
    return printed(value);
  }
  return `{${[...value].map(([key, item]) => `${printed(key)}:  ${mapText(item)}`).join(',')}}`;
}

const isCollection = (value: Yaml): value is Yaml[] | Map<Yaml, Yaml> =>
  Array.isArray(value) || value instanceof Map;

function scalarText(value: Yaml): string {
  if (value instanceof Date) {
    return value.toISOString().replace('.000', '');
  }
  if (typeof value !== 'string') {
    return printed(value);
  }
  if (value.includes('\n')) {
    return JSON.stringify(value);
  }
  const style = {
    version: '1.1',
    collectionStyle: 'flow',
    flowCollectionPadding: false,
    singleQuote: true,
    lineWidth: 0,
  } as const;
  return requirePackage<typeof YamlWriter>('yaml').stringify([value], style).slice(1, -2);
}

/** YAML again, for a further step to read. The innermost collections stand on one line. */
function linesOf(value: Yaml): string[] {
  if (!isCollection(value)) {
    return [scalarText(value)];
  }
  const flat = ![...value.values()].some(isCollection);
  if (Array.isArray(value)) {
    if (flat) {
      return [`[${value.map(scalarText).join(', ')}]`];
    }
    return value.flatMap((item) =>
      linesOf(item).map((line, at) => (at === 0 ? '- ' : '  ') + line),
    );
  }
  const entries = [...value].flatMap(([key, item]) => {
    const lines = linesOf(item);
    if (!isCollection(item) || ![...item.values()].some(isCollection)) {
      return [`${scalarText(key)}: ${lines[0]}`];
    }
    return [
      `${scalarText(key)}:`,
      ...lines.map((line) => (Array.isArray(item) ? line : `  ${line}`)),
    ];
  });
  return flat ? [`{${entries.join(', ')}}`] : entries;
}

function yamlConverter(target: Column, sides: Trim): (value: Yaml) => Value {
  const { type, name: field } = target;
  const parse = parser(target);
  const takesFloats = type === 'Number' || type === 'BigNumber';
  return (given) => {
    const isFloat = takesFloats && typeof given === 'string' && WITH_EXPONENT.test(given);
    const value = isFloat ? Number(given) : given;
    if (value === null) {
      return null;
    }
    if (type === 'String') {
      return trim(Array.isArray(value) ? `${linesOf(value).join('\n')}\n` : mapText(value), sides);
    }
    if (typeof value === 'string') {
      return parse(value);
    }
    if (typeof value === 'bigint' && type === 'Integer' && BigInt.asIntN(64, value) === value) {
      return wrapInteger(value);
    }
    if (typeof value === 'bigint' || typeof value === 'number') {
      if (type === 'Number') {
        return Number(value);
      }
      if (type === 'BigNumber') {
        return typeof value === 'bigint' ? Decimal.ofInteger(value) : Decimal.ofNumber(value);
      }
    }
    if (typeof value === 'boolean' && type === 'Boolean') {
      return value;
    }
    if (value instanceof Date && (type === 'Date' || type === 'Timestamp')) {
      return value.getTime();
    }
    if (value instanceof Uint8Array && type === 'Binary') {
      return Buffer.from(value);
    }
    throw new DataError(`${quote(printed(value))} does not fit the type ${type}`, { field });
  };
}

export default defineStep({
  title: 'YAML input',
  summary: 'Reads a row from each YAML document, or from each item of a list.',
  errorCode: 'YamlInput001',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    files: fileListOption,
    sourceField: text('YamlField'),
    encoding: expanded('encoding', { about: 'for a file that is not Unicode' }),
    validating: ignored('validating', 'Kettle does not use it either'),
    fields: list('fields/field', {
      ...documentFieldOptions,
      path: expanded('path', {
        repository: ['field_path', 'field_xpath'],
        about: 'a key of the top level',
      }),
      repeat: ignored('repeat', 'Kettle does not use it either'),
    }),
    ...sourceOptions,
    ...documentOptions,
  },
  prepare({ options, input, step }) {
    return documentRows<{ readonly value: Yaml; readonly listed?: boolean }>(options, input, step, {
      rejects: 'input',
      counter: 'output',
      encoding: UTF8,
      fields: options.fields.map((field, at) => {
        const target = columnOf({ ...field, trim: 'none' });
        const convert = yamlConverter(target, field.trim);
        return {
          column: target,
          read({ value, listed }) {
            // Of a list of several items, Kettle puts each as a whole into the first field.
            if (listed || !(value instanceof Map)) {
              return at === 0 ? convert(value) : null;
            }
            return convert(field.path ? (value.get(field.path) ?? null) : printed(value));
          },
        };
      }),
      async *items(source) {
        for (const document of documentsOf(await wholeText(source ?? ''))) {
          if (Array.isArray(document)) {
            yield document.map((value) => ({ value, listed: document.length > 1 }));
          } else if (document !== null) {
            yield [{ value: document }];
          }
        }
      },
    });
  },
});
