import { hash } from 'node:crypto';
import {
  byNumber,
  choice,
  defineStep,
  expanded,
  flag,
  ignored,
  list,
  mapRows,
  StartupError,
  text,
} from '../../core/engine';
import { charset, UTF8 } from '../../core/values/charset';
import { adler32, crc32 } from '../../text/checksums';
import { toHex } from '../../core/values/edit-text';
import {
  column,
  type Field,
  formatter,
  javaFormatter,
  type Row,
  type Value,
} from '../../core/values';

const FORMS = ['string', 'hexadecimal', 'binary'] as const;
const METHODS = ['BYTES', 'PENTAHO_STRINGS', 'NATIVE_STRINGS'] as const;
const SUMS = { CRC32: crc32, ADLER32: adler32 };
const DIGESTS = { MD5: 'md5', 'SHA-1': 'sha1', 'SHA-256': 'sha256' };

/**
 * What a field adds to the checksum. Kettle fails on a null under `BYTES`; here it adds nothing.
 */
function contentOf(field: Field, method: (typeof METHODS)[number]): (row: Row) => string | Buffer {
  const at = field.index;
  if (method === 'BYTES' && field.type === 'Binary') {
    return (row) => (row[at] as Buffer | null) ?? '';
  }
  const format =
    method === 'PENTAHO_STRINGS' || field.type === 'String'
      ? formatter(field)
      : javaFormatter(field);
  const forNull = method === 'BYTES' ? '' : 'null';
  return (row) => format(row[at]) ?? forNull;
}

export default defineStep({
  title: 'Add a checksum',
  summary: 'Adds a checksum or digest of some fields.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    algorithm: choice('checksumtype', ['CRC32', 'ADLER32', 'MD5', 'SHA-1', 'SHA-256']),
    target: expanded('resultfieldName'),
    form: choice('resultType', FORMS, { lenient: true }),
    oldHex: flag('compatibilityMode', {
      default: true,
      about: 'Decodes the digest as text before writing it in hexadecimal, as Kettle 4.1 did.',
    }),
    oldBehaviour: ignored('oldChecksumBehaviour', 'Kettle 9.3 does not look at it.'),
    method: choice('evaluationMethod', ['', ...METHODS], { lenient: true }),
    separator: text('fieldSeparatorString'),
    fields: list(
      'fields/field',
      { name: text('name') },
      { about: 'All fields if none is listed.' },
    ),
  },
  injection: {
    keys: {
      TYPE: 'checksumtype',
      RESULT_FIELD: 'resultfieldName',
      RESULT_TYPE: byNumber('resultType', FORMS),
      COMPATIBILITY_MODE: 'compatibilityMode',
      OLD_CHECKSUM_BEHAVIOR: 'oldChecksumBehaviour',
      EVALUATION_METHOD: byNumber('evaluationMethod', METHODS),
      FIELD_SEPARATOR_STRING: 'fieldSeparatorString',
      FIELD_NAME: 'fields/field/name',
    },
  },
  errorCode: 'CheckSum001',
  validate({ options }) {
    if (!options.target) {
      throw new StartupError('the result field has no name');
    }
    if (options.oldHex && options.algorithm === 'SHA-256') {
      throw new StartupError('SHA-256 needs the compatibility mode turned off');
    }
  },
  prepare({ options, input, step }) {
    const { algorithm, target, form, separator } = options;
    const usual = step.variables.get('KETTLE_DEFAULT_CHECKSUM_EVALUATION_METHOD')?.toUpperCase();
    const method = options.method || (METHODS.find((known) => known === usual) ?? 'BYTES');
    const fields =
      options.fields.length > 0
        ? options.fields.map(({ name }) => input.require(name))
        : input.fields;
    const contents = fields.map((field) => contentOf(field, method));
    const encoding = charset();
    const { encode, decode } = encoding;
    /** A text stands for its bytes in UTF-8, which saves making them. */
    const bytesOf = (row: Row): Buffer | string => {
      const parts: Buffer[] = [];
      let text = '';
      for (let at = 0; at < contents.length; at++) {
        const content = contents[at](row);
        if (at > 0) {
          text += separator;
        }
        if (typeof content === 'string') {
          text += content;
        } else {
          parts.push(encode(text), content);
          text = '';
        }
      }
      if (parts.length > 0) {
        return Buffer.concat([...parts, encode(text)]);
      }
      return encoding === UTF8 && !/[\ud800-\udfff]/.test(text) ? text : encode(text);
    };

    if (algorithm === 'CRC32' || algorithm === 'ADLER32') {
      return mapRows(
        input.append(column(target, 'Integer')),
        (row) => void row.push(SUMS[algorithm](bytesOf(row))),
      );
    }
    const name = DIGESTS[algorithm];
    const digest = (row: Row): Buffer => hash(name, bytesOf(row), 'buffer');
    const resultOf: (row: Row) => Value = {
      string: (row: Row) => digest(row).join('-'),
      hexadecimal: (row: Row) =>
        options.oldHex ? toHex(decode(digest(row)), 2) : hash(name, bytesOf(row), 'hex'),
      binary: digest,
    }[form];
    return mapRows(input.append(column(target, form === 'binary' ? 'Binary' : 'String')), (row) => {
      row.push(resultOf(row));
    });
  },
});
