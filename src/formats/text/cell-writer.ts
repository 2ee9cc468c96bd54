/** How a text stands in a line, so that a reader finds it again. */
import { quote } from '../../core/errors';
import { defineGuard, defineMend } from '../../core/guards';
import type { ByteWriter } from '../../core/values/bytes/byte-writer';
import type { Charset } from '../../core/values/charset';
import { replaceText, splitText } from '../../core/values/edit-text';
import { checkLetters, hasAllLetters } from '../../core/values/encode';

export interface CellStyle {
  readonly separator: string;
  readonly enclosure: string;
  readonly neverEnclose: boolean;
  readonly newline: string;
  /** The encoding that the UTF-8 text will be brought to. */
  readonly charset: Charset;
  /** The text is a line of a file that has several fields, so a reader must tell them apart. */
  readonly isDelimited: boolean;
  /** The cell ends its line. */
  readonly isLast?: boolean;
}

export type TextWriter = (out: ByteWriter, text: string) => void;

const encloses = defineMend({
  kind: 'unescaped-values',
  sentence: 'a value that holds the separator or a line break is enclosed',
});

const breaksLine = defineGuard<{ text: string }>({
  kind: 'unescaped-values',
  fails: 'run',
  sentence: ({ text }) =>
    `${quote(text)} holds the separator or a line break, and would shift the columns; set an enclosure`,
});

const holds = (text: string, sign: string): boolean => sign !== '' && text.includes(sign);

/** Whether Kettle encloses a String for what it holds. */
export function needsEnclosure(
  text: string,
  { separator, enclosure, neverEnclose }: CellStyle,
): boolean {
  return !neverEnclose && (holds(text, separator) || holds(text, enclosure));
}

/** A separator of several characters may begin within the text and end after it. */
function holdsSeparator(text: string, { separator }: CellStyle): boolean {
  return (text + separator).indexOf(separator) < text.length;
}

/** Whether a reader would take a bare text for something else. */
function isMisread(text: string, style: CellStyle): boolean {
  const { enclosure, newline } = style;
  return (
    holdsSeparator(text, style) ||
    (newline !== '' && /[\r\n]/.test(text)) ||
    (enclosure !== '' && text.startsWith(enclosure))
  );
}

/** Whether a text that Kettle leaves bare is enclosed all the same. */
export function mustEnclose(text: string, style: CellStyle, field: string): boolean {
  if (!style.isDelimited || !isMisread(text, style)) {
    return false;
  }
  if (style.enclosure !== '') {
    return encloses.applies();
  }
  // CSV file input joins a line that is short of fields to the next, so it finds such a value
  // again.
  const isRejoined = !style.isLast && !/^\s*[\r\n]/.test(text) && !holdsSeparator(text, style);
  if (!isRejoined) {
    breaksLine.trip({ text, field });
  }
  return false;
}

export function enclosed(text: string, enclosure: string): string {
  return enclosure + replaceText(text, enclosure, enclosure + enclosure) + enclosure;
}

/** Writes what `enclosed` gives. Joining the parts first would take longer than writing them. */
function writeEnclosed(out: ByteWriter, text: string, enclosure: string): void {
  out.text(enclosure);
  const parts = splitText(text, enclosure);
  for (let n = 0; n < parts.length; n++) {
    if (n > 0) {
      out.text(enclosure);
    }
    out.text(parts[n]);
    out.text(enclosure);
  }
}

/** `inKettle` says when Kettle encloses the field's texts. */
export function cellWriter(
  style: CellStyle,
  field: string,
  inKettle: 'always' | 'if needed' | 'never',
): TextWriter {
  const { enclosure, separator, charset } = style;
  const [first, second] = [separator, enclosure].map((sign) => (sign ? sign.charCodeAt(0) : -1));
  const isQuick = inKettle !== 'always' && first < 128 && second < 128;
  const checksLetters = !hasAllLetters(charset);
  return (out, text) => {
    if (checksLetters) {
      checkLetters(text, charset, { field });
    }
    if (text === '' || (isQuick && out.plainText(text, first, second))) {
      return;
    }
    const isAsked =
      inKettle === 'always' || (inKettle === 'if needed' && needsEnclosure(text, style));
    const isEnclosed = (isAsked && enclosure !== '') || mustEnclose(text, style, field);
    if (isEnclosed) {
      writeEnclosed(out, text, enclosure);
    } else {
      out.text(text);
    }
  };
}
