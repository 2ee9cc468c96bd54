/** Turns a field into what a cell holds. A text stays a text, whatever it looks like. */
import type { Step } from '../../../core/engine/step';
import { count, DataError } from '../../../core/errors';
import { defineMend } from '../../../core/guards';
import {
  column,
  Decimal,
  type Field,
  formatter,
  isNumeric,
  reader,
  type Row,
  type Value,
} from '../../../core/values';
import { formatDate } from '../../../core/values/date-format';
import { zoneNamed } from '../../../core/values/zone';
import { serialOf } from '../../../formats/spreadsheet/dates';
import type { Content } from '../../../formats/spreadsheet/editor';

const MOST_CHARACTERS = 32_767;

export type ContentReader = (row: Row) => Content;

export function textContent(field: Field): (row: Row) => string | null {
  const read = reader(field, 'String');
  return (row) => {
    const text = read(row);
    if (text === null || text.length <= MOST_CHARACTERS) {
      return text;
    }
    throw new DataError(
      `the text has ${count(text.length)} characters, and a cell holds ${count(MOST_CHARACTERS)}`,
      {
        field: field.name,
      },
    );
  };
}

const keepsDigits = defineMend({
  kind: 'cut-values',
  sentence: 'a number with more digits than a cell holds is written as text',
});

/** A number with more decimals is taken for a quotient, whose last digits mean nothing. */
const MOST_MEANT_DECIMALS = 10;

function losesDigits(value: Value, number: number): boolean {
  if (typeof value === 'bigint') {
    return BigInt(number) !== value;
  }
  if (!(value instanceof Decimal) || value.precision <= 15) {
    return false;
  }
  const isKept = Number.isFinite(number) && Decimal.ofNumber(number).compare(value) === 0;
  return !isKept && value.withoutTrailingZeros().scale <= MOST_MEANT_DECIMALS;
}

function numberContent(field: Field): ContentReader {
  const read = reader(field, 'Number');
  const whole = formatter(column(field.name, field.type, { mask: '0.##########', decimal: '.' }));
  return (row) => {
    const value = row[field.index];
    const number = read(row);
    return losesDigits(value, number ?? 0) && keepsDigits.applies() ? whole(value) : number;
  };
}

/**
 * `earlyAsText` is for dates before the workbook's calendar starts, which are otherwise negative
 * numbers.
 */
function dateContent(
  field: Field,
  step: Step,
  is1904: boolean,
  earlyAsText: boolean,
): ContentReader {
  const read = reader(field, 'Date');
  const zone = zoneNamed();
  return (row) => {
    const time = read(row);
    if (time === null) {
      return null;
    }
    const serial = serialOf(time + zone.offsetAt(time), is1904);
    if (serial >= 0 || !earlyAsText) {
      return serial;
    }
    const text = formatDate(time, 'yyyy-MM-dd HH:mm:ss');
    step.warn(
      `field "${field.name}" early`,
      () =>
        `field "${field.name}": ${text} is before the first date that Excel knows, ` +
        'and is written as text',
    );
    return text;
  };
}

/** As in Kettle, a Timestamp is a text for both steps, and a Boolean is one for Excel output. */
export function contentReader(
  field: Field,
  step: Step,
  is1904: boolean,
  kind: 'writer' | 'output',
): ContentReader {
  if (isNumeric(field.type)) {
    return numberContent(field);
  }
  if (field.type === 'Date') {
    return dateContent(field, step, is1904, kind === 'writer');
  }
  return field.type === 'Boolean' && kind === 'writer'
    ? reader(field, 'Boolean')
    : textContent(field);
}

/** About how many characters wide a cell shows. No font is measured. */
export function shownWidth(content: Content, format = ''): number {
  if (typeof content === 'string') {
    return content.includes('\n')
      ? Math.max(...content.split('\n').map(({ length }) => length))
      : content.length;
  }
  if (typeof content !== 'number') {
    return content === null ? 0 : 6;
  }
  if (!format) {
    return Math.min(String(content).length, 12);
  }
  const [first] = format.split(';');
  const digits = Math.trunc(content).toString().length;
  return /[#0]/.test(first) && !/[ymdhs]/i.test(first)
    ? Math.ceil(digits * (first.includes(',') ? 4 / 3 : 1)) + first.replace(/^[#,0]+/, '').length
    : first.length + 2;
}
