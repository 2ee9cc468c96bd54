/** Rows as lines of delimited text, by the rules of Text file output. */
import { CLOB_LENGTH, outputMask } from '../../core/values/column';
import { compile, numbered } from '../../core/compile';
import { quote } from '../../core/errors';
import { defineGuard, defineMend } from '../../core/guards';
import { expanded, flag, text, type Values } from '../../core/model/options';
import { columnOptions, trimType } from '../../core/model/field-options';
import type { Foresight } from '../../core/model/traits';
import { nullTest } from '../../core/values/compare';
import { converter, eager } from '../../core/values/convert';
import { javaFormatter, outputNumberMask, wholeFormatter } from '../../core/values/format';
import { trim } from '../../core/values/java-text';
import type { Field, Layout } from '../../core/values/layout';
import { isNumeric, isTemporal, type Row } from '../../core/values/value';
import { UTF8 } from '../../core/values/charset';
import type { ByteWriter } from '../../core/values/bytes/byte-writer';
import { checkLetters, hasAllLetters } from '../../core/values/encode';
import {
  type CellStyle,
  cellWriter,
  enclosed,
  mustEnclose,
  needsEnclosure,
  type TextWriter,
} from './cell-writer';
import { type ValueWriter, valueWriter } from './value-writers';

export const delimiterOptions = {
  separator: expanded('separator'),
  enclosure: expanded('enclosure'),
  alwaysEnclose: flag('enclosure_forced'),
  neverEnclose: flag('enclosure_fix_disabled', { default: true }),
};

export const outputFieldOptions = { ...columnOptions, trim: trimType(), nullText: text('nullif') };

export interface LineStyle extends CellStyle {
  readonly alwaysEnclose: boolean;
  readonly padded?: boolean;
  /** Values are written as Java prints them, whatever their masks. */
  readonly fastDump?: boolean;
}

export interface OutputField extends Field {
  readonly nullText?: string;
  /** The step lists it, so its length is the author's and not one that an input has guessed. */
  readonly isListed?: boolean;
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
      readingMask: settings.mask ? undefined : field.readingMask,
      isListed: true,
      padded: false,
    };
  });
}

const keepsWholeText = defineMend({
  kind: 'cut-values',
  sentence: 'a text is not cut to the length that an earlier step gave its field',
});

const cutText = defineGuard<{ text: string; length: number }>({
  kind: 'cut-values',
  fails: 'run',
  sentence: ({ text, length }) =>
    `${quote(text)} would be cut to its length of ${length}; clear or raise the length in this step`,
});

function textWriter({ name, type }: OutputField, style: LineStyle): TextWriter {
  if (type !== 'String') {
    return cellWriter(style, name, 'never');
  }
  return cellWriter(style, name, style.alwaysEnclose && !style.padded ? 'always' : 'if needed');
}

/** What is written of a text that is longer than its field. */
function overlong(text: string, field: OutputField, { separator, padded }: LineStyle): string {
  const { length, name, isListed } = field;
  const isFixed = separator === '' || padded;
  if (!isFixed && !isListed) {
    return keepsWholeText.applies() ? text : text.slice(0, length);
  }
  if (!(isFixed && isListed) && text.slice(length).trim() !== '') {
    cutText.trip({ text, length, field: name });
  }
  return text.slice(0, length);
}

/** Whether a number, a date or a Boolean can come out as a text that needs care. */
function mayNeedCare(field: OutputField, { separator, charset, isDelimited }: LineStyle): boolean {
  try {
    let signs = outputMask(field);
    if (isNumeric(field.type)) {
      const { positive, negative, decimal, grouping, groupSize } = outputNumberMask(field);
      const affixes = positive.prefix + positive.suffix + negative.prefix + negative.suffix;
      signs = affixes + decimal + (groupSize > 0 ? grouping : '');
    }
    // Names of months, days and zones.
    const hasWords = isTemporal(field.type) && /MMM|[EGazZX]/.test(signs);
    const maySeparate =
      signs.includes(separator[0]) ||
      /^\w/.test(separator) ||
      (hasWords && /^[ .:+-]/.test(separator));
    return (
      (isDelimited && maySeparate) ||
      (!hasAllLetters(charset) && (hasWords || /[^\0-\x7f]/.test(signs)))
    );
  } catch {
    // A bad mask fails once a value needs it.
    return false;
  }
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

function presentWriter(field: OutputField, style: LineStyle): ValueWriter {
  const { type, trim: sides = 'none' } = field;
  const write = textWriter(field, style);
  if (type === 'String') {
    const length = widthOf(field);
    if (style.fastDump || (length < 0 && sides === 'none')) {
      return write as ValueWriter;
    }
    return (out, value) => {
      const text = trim(value as string, sides);
      write(
        out,
        length >= 0 && text.length > length ? overlong(text, field, style) : text.padEnd(length),
      );
    };
  }
  if (field.lazy) {
    if (style.fastDump || staysAsRead(field)) {
      return write as ValueWriter;
    }
    const parse = converter(field, type);
    const writeValue = presentWriter(eager(field), style);
    return (out, text) => {
      const value = parse(text);
      if (value !== null) {
        writeValue(out, value);
      }
    };
  }
  if (type === 'Binary') {
    return (out, value) =>
      style.charset === UTF8
        ? out.raw(value as Buffer)
        : out.text(style.charset.decode(value as Buffer));
  }
  const unpadded = { ...field, padded: false };
  if (!style.fastDump && !mayNeedCare(field, style)) {
    return valueWriter(unpadded);
  }
  const format = style.fastDump ? javaFormatter(field) : wholeFormatter(unpadded);
  return (out, value) => write(out, format(value) ?? '');
}

/** A listed String with a length is padded even when it is null. */
function nullTextOf(field: OutputField, { fastDump }: LineStyle): string | undefined {
  const { nullText, type } = field;
  const length = widthOf(field);
  return nullText === '' && type === 'String' && length > 0 && !fastDump
    ? ' '.repeat(length)
    : nullText;
}

/** Compiles the writer of one row as a line. */
export function lineWriter(
  fields: readonly OutputField[],
  style: LineStyle,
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
      fields.map((field, at) =>
        presentWriter(field, { ...style, isLast: at === fields.length - 1 }),
      ),
    ),
    ...numbered('isNull', fields.map(nullTest)),
    ...numbered('null', nullTexts),
    ...numbered(
      'writeNull',
      fields.map((field) => textWriter(field, style)),
    ),
  };
  return compile(
    bindings,
    `(out, row) => { let value; ${cells.join(sign('separator'))} ${sign('newline')} }`,
  );
}

export function headerLine(fields: readonly OutputField[], style: LineStyle): string {
  const enclose = ({ name, type }: OutputField): string => {
    checkLetters(name, style.charset, { field: name });
    const isAsked = (style.alwaysEnclose && type === 'String') || needsEnclosure(name, style);
    if (isAsked && style.enclosure !== '') {
      return style.enclosure + name + style.enclosure;
    }
    return mustEnclose(name, style, name) ? enclosed(name, style.enclosure) : name;
  };
  return fields.map(enclose).join(style.separator) + style.newline;
}

/** The listed lengths that a delimited line may not cut to. */
export function foreseeCuts(
  listed: readonly Values<typeof outputFieldOptions>[],
  { separator, padded }: Pick<LineStyle, 'separator' | 'padded'>,
): Foresight[] {
  const limited = listed.filter(
    ({ type, length }) => type === 'String' && length >= 0 && length < CLOB_LENGTH,
  );
  if (limited.length === 0 || separator === '' || padded) {
    return [];
  }
  const lengths = limited.map(({ name, length }) => `"${name}" ${length}`).join(', ');
  return [
    { kind: 'cut-values', message: `a text past its listed length (${lengths}) fails the run` },
  ];
}
