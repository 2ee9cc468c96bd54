/** Rows as lines of delimited text, by the rules of Text file output. */
import { CLOB_LENGTH } from '../../core/values/column';
import { compile, numbered } from '../../core/compile';
import { expanded, flag, text, type Values } from '../../core/model/options';
import { columnOptions, trimType } from '../../core/model/field-options';
import { nullTest } from '../../core/values/compare';
import { converter, eager } from '../../core/values/convert';
import { javaFormatter } from '../../core/values/format';
import { trim } from '../../core/values/java-text';
import type { Field, Layout } from '../../core/values/layout';
import { isNumeric, type Row } from '../../core/values/value';
import { type Charset, UTF8 } from '../../core/values/charset';
import type { ByteWriter } from '../../core/values/bytes/byte-writer';
import { type ValueWriter, valueWriter } from './value-writers';

export const delimiterOptions = {
  separator: expanded('separator'),
  enclosure: expanded('enclosure'),
  alwaysEnclose: flag('enclosure_forced'),
  neverEnclose: flag('enclosure_fix_disabled', { default: true }),
};

export const outputFieldOptions = { ...columnOptions, trim: trimType(), nullText: text('nullif') };

export interface LineStyle extends Values<typeof delimiterOptions> {
  readonly newline: string;
  /** The encoding that the UTF-8 text will be brought to. */
  readonly charset: Charset;
  readonly padded?: boolean;
  /** Values are written as Java prints them, whatever their masks. */
  readonly fastDump?: boolean;
}

export interface OutputField extends Field {
  readonly nullText?: string;
}

/**
 * The listed fields with their settings laid over the stream's, or all fields if none is listed.
 * The type stays the stream's.
 */
export function outputFields(
  input: Layout,
  listed: readonly Values<typeof outputFieldOptions>[],
): OutputField[] {
  if (listed.length === 0) {
    return input.fields;
  }
  return listed.map((settings) => {
    const field = input.require(settings.name);
    return {
      ...field,
      ...settings,
      type: field.type,
      mask: settings.mask || field.mask,
      padded: false,
    };
  });
}

function needsEnclosure(text: string, { separator, enclosure, neverEnclose }: LineStyle): boolean {
  return !neverEnclose && [separator, enclosure].some((sign) => sign !== '' && text.includes(sign));
}

function textWriter(style: LineStyle): (out: ByteWriter, text: string) => void {
  const { enclosure, separator } = style;
  const always = style.alwaysEnclose && !style.padded;
  const [first, second] = [separator, enclosure].map((sign) =>
    sign && !style.neverEnclose ? sign.charCodeAt(0) : -1,
  );
  const quick = !always && first < 128 && second < 128;
  return (out, text) => {
    if (text === '' || (quick && out.plainText(text, first, second))) {
      return;
    }
    if (enclosure === '' || !(always || needsEnclosure(text, style))) {
      return out.text(text);
    }
    out.text(enclosure);
    out.text(text.includes(enclosure) ? text.split(enclosure).join(enclosure + enclosure) : text);
    out.text(enclosure);
  };
}

/**
 * Kettle writes lazily read text as it came, unless it is a number, or a Date that the output gives
 * another mask.
 */
function staysAsRead({ lazy, type, mask, trim: sides = 'none' }: OutputField): boolean {
  return (
    lazy !== undefined &&
    !isNumeric(type) &&
    sides === 'none' &&
    (type !== 'Date' || (mask ?? '') === (lazy.mask ?? ''))
  );
}

/**
 * A database's unbounded text has a length of megabytes or gigabytes, which nobody wants as
 * padding.
 */
const widthOf = ({ length }: OutputField): number => (length >= CLOB_LENGTH ? -1 : length);

function presentWriter(
  field: OutputField,
  style: LineStyle,
  onCut: (field: Field, text: string) => void,
): ValueWriter {
  const { type, trim: sides = 'none' } = field;
  if (type === 'String') {
    const length = widthOf(field);
    const write = textWriter(style);
    if (style.fastDump || (length < 0 && sides === 'none')) {
      return write as ValueWriter;
    }
    return (out, value) => {
      const text = trim(value as string, sides);
      if (length >= 0 && text.length > length) {
        onCut(field, text);
      }
      write(out, length < 0 ? text : text.slice(0, length).padEnd(length));
    };
  }
  if (field.lazy) {
    if (style.fastDump || staysAsRead(field)) {
      return (out, value) => out.text(value as string);
    }
    const parse = converter(field, type);
    const write = presentWriter(eager(field), style, onCut);
    return (out, text) => {
      const value = parse(text);
      if (value !== null) {
        write(out, value);
      }
    };
  }
  if (type === 'Binary') {
    return (out, value) =>
      style.charset === UTF8
        ? out.raw(value as Buffer)
        : out.text(style.charset.decode(value as Buffer));
  }
  if (!style.fastDump) {
    return valueWriter({ ...field, padded: false });
  }
  const format = javaFormatter(field);
  return (out, value) => out.text(format(value) ?? '');
}

/** A listed String with a length is padded even when it is null. */
function nullTextOf(field: OutputField, { fastDump }: LineStyle): string | undefined {
  const { nullText, type } = field;
  const length = widthOf(field);
  return nullText === '' && type === 'String' && length > 0 && !fastDump
    ? ' '.repeat(length)
    : nullText;
}

/**
 * Compiles the writer of one row as a line. `onCut` hears of each text that is longer than its
 * field.
 */
export function lineWriter(
  fields: readonly OutputField[],
  style: LineStyle,
  onCut: (field: Field, text: string) => void,
): (out: ByteWriter, row: Row) => void {
  const sign = (name: 'separator' | 'newline'): string =>
    /^[\0-\x7f]$/.test(style[name])
      ? `out.byte(${style[name].charCodeAt(0)});`
      : `out.text(style.${name});`;
  const nullTexts = fields.map((field) => nullTextOf(field, style));
  const cells = fields.map(({ index }, at) => {
    const nullText = nullTexts[at];
    const write = `if (value !== null) write${at}(out, value);`;
    return `value = row[${index}]; ${nullText ? `if (isNull${at}(value)) writeNull${at}(out, null${at}); else ${write}` : write}`;
  });
  const bindings = {
    style,
    ...numbered(
      'write',
      fields.map((field) => presentWriter(field, style, onCut)),
    ),
    ...numbered('isNull', fields.map(nullTest)),
    ...numbered('null', nullTexts),
    ...numbered(
      'writeNull',
      fields.map(({ type }) => textWriter(type === 'String' ? style : { ...style, enclosure: '' })),
    ),
  };
  return compile(
    bindings,
    `(out, row) => { let value; ${cells.join(sign('separator'))} ${sign('newline')} }`,
  );
}

export function headerLine(fields: readonly OutputField[], style: LineStyle): string {
  const enclose = ({ name, type }: OutputField): string =>
    (style.alwaysEnclose && type === 'String') || needsEnclosure(name, style)
      ? style.enclosure + name + style.enclosure
      : name;
  return fields.map(enclose).join(style.separator) + style.newline;
}
