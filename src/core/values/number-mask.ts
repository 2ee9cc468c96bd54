import type { Column } from './column';
import { KettleError } from '../errors';
import { localeNamed } from './locale';

/** An empty or missing symbol means that of the locale. */
export interface NumberStyle {
  readonly decimal?: string;
  readonly grouping?: string;
  readonly currency?: string;
  readonly locale?: string;
}

interface Affixes {
  readonly prefix: string;
  readonly suffix: string;
}

/** A `DecimalFormat` pattern with its symbols. */
export interface NumberMask {
  readonly positive: Affixes;
  readonly negative: Affixes;
  readonly minWhole: number;
  /** Only matters with an exponent. */
  readonly maxWhole: number;
  readonly minFraction: number;
  readonly maxFraction: number;
  /** 0 for no grouping. */
  readonly groupSize: number;
  readonly alwaysPoint: boolean;
  /** The least digits of the exponent; 0 for none. */
  readonly exponentDigits: number;
  /** The power of ten that a percent or per-mille sign multiplies by. */
  readonly shift: number;
  readonly decimal: string;
  readonly grouping: string;
}

interface Subpattern extends Affixes {
  readonly digits: string;
  readonly exponentDigits: number;
  readonly shift: number;
  readonly monetary: boolean;
}

function unquoted(token: string): string {
  if (token === "''") {
    return "'";
  }
  return token[0] === "'" ? token.slice(1, -1).replaceAll("''", "'") : token;
}

function subpatterns(text: string, currency: string, currencyCode: string): Subpattern[] {
  const blank = {
    prefix: '',
    suffix: '',
    digits: '',
    exponentDigits: 0,
    shift: 0,
    monetary: false,
  };
  const all = [{ ...blank }];
  const tokens = text.matchAll(/''|'(?:[^']|'')+'|[#0,.]+(?:E0*)?|¤¤?|[^]/g);
  for (const [token] of tokens) {
    const current = all[all.length - 1];
    if (token === "'") {
      throw new KettleError(`the number mask ${text} has a quote that is not closed`);
    }
    if (token === ';') {
      if (!current.digits || all.length > 1) {
        throw new KettleError(`the number mask ${text} has a misplaced semicolon`);
      }
      all.push({ ...blank });
    } else if ('#0,.'.includes(token[0])) {
      // Digits after a literal still count as digits, so the literal moves to the end.
      const [digits, exponent = ''] = token.split('E');
      if (token.endsWith('E')) {
        throw new KettleError(
          `the number mask ${text} has an E without zeros; put literal text in single quotes`,
        );
      }
      current.digits += digits;
      current.exponentDigits ||= exponent.length;
    } else {
      if (token === '%' || token === '‰') {
        if (current.shift > 0) {
          throw new KettleError(`the number mask ${text} has more than one percent sign`);
        }
        current.shift = token === '%' ? 2 : 3;
      }
      current.monetary ||= token[0] === '¤';
      const sign = { '¤': currency, '¤¤': currencyCode }[token];
      current[current.digits ? 'suffix' : 'prefix'] += sign ?? unquoted(token);
    }
  }
  return all;
}

export function numberMask(text: string, style: NumberStyle = {}): NumberMask {
  const locale = localeNamed(style.locale);
  const [positive, second] = subpatterns(
    text,
    style.currency || locale.currency,
    locale.currencyCode,
  );
  const [grouped, decimals, ...more] = positive.digits.split('.');
  let whole = grouped.replaceAll(',', '');
  let fraction = decimals ?? '';
  const groupSize = grouped.includes(',') ? grouped.length - grouped.lastIndexOf(',') - 1 : 0;
  if (
    more.length > 0 ||
    !/^#*0*$/.test(whole) ||
    !/^0*#*$/.test(fraction) ||
    grouped.endsWith(',')
  ) {
    throw new KettleError(`the number mask ${text} is malformed`);
  }
  // A mask with a point and no zero gets one, next to the point.
  if (decimals !== undefined && !positive.digits.includes('0')) {
    if (whole) {
      whole = `${whole.slice(1)}0`;
    } else if (fraction) {
      fraction = `0${fraction.slice(1)}`;
    }
  }
  const ownNegative =
    second &&
    (second.digits || second.prefix) &&
    (second.prefix !== positive.prefix || second.suffix !== positive.suffix);
  return {
    positive,
    negative: ownNegative ? second : { prefix: `-${positive.prefix}`, suffix: positive.suffix },
    minWhole: whole.replaceAll('#', '').length,
    maxWhole: whole.length,
    minFraction: fraction.replaceAll('#', '').length,
    maxFraction: fraction.length,
    groupSize,
    alwaysPoint: decimals !== undefined && (whole === '' || fraction === ''),
    exponentDigits: positive.exponentDigits,
    shift: positive.shift,
    // Java takes the locale's monetary symbols for a mask with a currency sign.
    decimal: (positive.monetary ? '' : style.decimal?.[0]) || locale.decimal,
    grouping: (positive.monetary ? '' : style.grouping?.[0]) || locale.grouping,
  };
}

/**
 * Whether the mask writes and reads a number as sign, digits and point, with nothing around or
 * between.
 */
export function isPlain(mask: NumberMask): boolean {
  const { positive, negative } = mask;
  const bare =
    positive.prefix + positive.suffix + negative.suffix === '' && negative.prefix === '-';
  return bare && mask.exponentDigits === 0 && mask.shift === 0;
}

/** The mask that a numeric column is read with. Without one of its own it accepts grouping. */
export function inputNumberMask({ mask, decimal, grouping, currency }: Column): NumberMask {
  return numberMask(mask || '#,##0.###', { decimal, grouping, currency });
}
