/** SimpleDateFormat and DecimalFormat. */
import { Decimal, type Rounding, wrapInteger } from '../../../core/values';
import { defaultLocaleName, localeNamed } from '../../../core/values/locale';
import { decimalFormatter, numberFormatter } from '../../../core/values/number-format';
import { type NumberMask, numberMask, type NumberStyle } from '../../../core/values/number-mask';
import { readNumber } from '../../../core/values/number-parse';
import { defineClass, instancesOf } from '../classes';
import { Boxed, cached, JavaObject, raise, toText } from '../objects';
import { formatMillis, JavaDate, millisIn, parseMillis } from './dates';
import { timeZone } from './locales';
import { doubleOf, isNumber } from './numbers';

declare module '../signature' {
  interface JavaTypes {
    DecimalFormatSymbols: Symbols;
  }
}

/** What Java's formats use when they are given no mask. */
export const DEFAULT_DATE_MASK = 'M/d/yy h:mm a';
export const DEFAULT_NUMBER_MASK = '#,##0.###';

export class DateFormat extends JavaObject {
  zone = '';
  lenient = true;

  constructor(
    public mask = DEFAULT_DATE_MASK,
    readonly locale = '',
  ) {
    super();
    formatMillis(0, mask, locale);
  }
}

const formatDate = ({ mask, locale, zone }: DateFormat, value: unknown): string =>
  formatMillis(millisIn(value), mask, locale, zone);
const parseDate = ({ mask, locale, zone, lenient }: DateFormat, text: string): JavaDate =>
  new JavaDate(parseMillis(text, mask, locale, zone, lenient));

defineClass('java.text.SimpleDateFormat', {
  aliases: ['java.text.DateFormat'],
  is: instancesOf(DateFormat),
  pure: true,
  constructors: {
    '()': () => new DateFormat(),
    '(String)': (mask) => new DateFormat(mask),
    '(String,Locale)': (mask, { id }) => new DateFormat(mask, id),
  },
  methods: {
    'String format(Date)': formatDate,
    'String format(Object)': formatDate,
    'Date parse(String)': parseDate,
    'Object parseObject(String)': parseDate,
    'void applyPattern(String)': (self, mask) => (self.mask = mask),
    'String toPattern()': ({ mask }) => mask,
    'void setLenient(boolean)': (self, lenient) => (self.lenient = lenient),
    'boolean isLenient()': ({ lenient }) => lenient,
    'void setTimeZone(TimeZone)': (self, { id }) => (self.zone = id),
    'TimeZone getTimeZone()': ({ zone }) => timeZone(zone || undefined),
  },
});

class Symbols extends JavaObject implements NumberStyle {
  decimal?: string;
  grouping?: string;
  currency?: string;

  constructor(readonly locale?: string) {
    super();
  }
}

class DecimalFormat extends JavaObject {
  rounding: Rounding = 'HALF_EVEN';
  private compiled: NumberMask;
  private write: ((value: number) => string) | undefined;

  constructor(
    public text = DEFAULT_NUMBER_MASK,
    public style: NumberStyle = {},
  ) {
    super();
    this.compiled = numberMask(text, style);
  }

  get mask(): NumberMask {
    return this.compiled;
  }

  change(changes: Partial<NumberMask>): void {
    this.compiled = { ...this.compiled, ...changes };
    this.write = undefined;
  }

  format(value: number | Decimal): string {
    const { mask, rounding } = this;
    if (typeof value === 'number' && (rounding === 'HALF_EVEN' || !Number.isFinite(value))) {
      return (this.write ??= numberFormatter(mask))(value);
    }
    // Java breaks a tie by the binary value, which 17 digits show.
    const digits =
      rounding.startsWith('HALF') && typeof value === 'number'
        ? Decimal.parse(value.toPrecision(17))
        : undefined;
    const decimal = digits ?? (typeof value === 'number' ? Decimal.ofNumber(value) : value);
    return decimalFormatter(mask)(
      mask.exponentDigits ? decimal : decimal.round(mask.maxFraction + mask.shift, rounding),
    );
  }

  /** The digits at the start of the text. */
  read(text: string): string {
    return (
      readNumber(text, this.mask, true) ??
      raise(
        'ParseException',
        `Unparseable number: "${text}"`,
        `does not match the mask ${this.text}`,
      )
    );
  }
}

const variantsOf = cached((): (NumberStyle & { readonly format: DecimalFormat })[] => []);
/** Symbols may come from the rows. */
const MOST_VARIANTS = 20;

/** A format that its user does not change. */
export function decimalFormat(
  text = DEFAULT_NUMBER_MASK,
  { locale = defaultLocaleName(), decimal, grouping, currency }: NumberStyle = {},
): DecimalFormat {
  const variants = variantsOf(text);
  const known = variants.find(
    (other) =>
      other.locale === locale &&
      other.decimal === decimal &&
      other.grouping === grouping &&
      other.currency === currency,
  );
  if (known) {
    return known.format;
  }
  const style = { locale, decimal, grouping, currency };
  const format = new DecimalFormat(text, style);
  variants.splice(MOST_VARIANTS - 1, 1, { ...style, format });
  return format;
}

defineClass('java.text.DecimalFormatSymbols', {
  is: instancesOf(Symbols),
  pure: true,
  constructors: { '()': () => new Symbols(), '(Locale)': ({ id }) => new Symbols(id) },
  statics: {
    'DecimalFormatSymbols getInstance()': () => new Symbols(),
    'DecimalFormatSymbols getInstance(Locale)': ({ id }) => new Symbols(id),
  },
  methods: {
    'void setDecimalSeparator(char)': (self, code) => (self.decimal = String.fromCharCode(code)),
    'void setGroupingSeparator(char)': (self, code) => (self.grouping = String.fromCharCode(code)),
    'void setCurrencySymbol(String)': (self, symbol) => (self.currency = symbol),
    'char getDecimalSeparator()': (self) =>
      (self.decimal ?? localeNamed(self.locale).decimal).charCodeAt(0),
    'char getGroupingSeparator()': (self) =>
      (self.grouping ?? localeNamed(self.locale).grouping).charCodeAt(0),
  },
});

const standard =
  (text: string) =>
  (locale?: { id: string }): DecimalFormat =>
    new DecimalFormat(text, { locale: locale?.id });

defineClass('java.text.DecimalFormat', {
  aliases: ['java.text.NumberFormat'],
  is: instancesOf(DecimalFormat),
  pure: true,
  constructors: {
    '()': () => new DecimalFormat(),
    '(String)': (text) => new DecimalFormat(text),
    '(String,DecimalFormatSymbols)': (text, symbols) => new DecimalFormat(text, { ...symbols }),
  },
  statics: {
    'DecimalFormat getInstance()': standard(DEFAULT_NUMBER_MASK),
    'DecimalFormat getInstance(Locale)': standard(DEFAULT_NUMBER_MASK),
    'DecimalFormat getNumberInstance()': standard(DEFAULT_NUMBER_MASK),
    'DecimalFormat getNumberInstance(Locale)': standard(DEFAULT_NUMBER_MASK),
    'DecimalFormat getIntegerInstance()': standard('#,##0'),
    'DecimalFormat getIntegerInstance(Locale)': standard('#,##0'),
    'DecimalFormat getPercentInstance()': standard('#,##0%'),
  },
  methods: {
    'String format(double)': (self, value) => self.format(value),
    'String format(long)': (self, value) => self.format(Decimal.ofInteger(value)),
    'String format(Object)': (self, value) => {
      if (!isNumber(value)) {
        return raise('IllegalArgumentException', `Cannot format ${toText(value)} as a Number`);
      }
      if (value instanceof Decimal) {
        return self.format(value);
      }
      return self.format(
        typeof value.value === 'bigint' ? Decimal.ofInteger(value.value) : doubleOf(value),
      );
    },
    'Number parse(String)': (self, text) => {
      const digits = self.read(text);
      const whole = /^-?\d{1,18}(?=(\.0*)?$)/.exec(digits);
      return whole
        ? new Boxed('Long', wrapInteger(BigInt(whole[0])))
        : new Boxed('Double', Number(digits));
    },
    'void applyPattern(String)': (self, text) =>
      self.change(numberMask((self.text = text), self.style)),
    'String toPattern()': ({ text }) => text,
    'void setDecimalFormatSymbols(DecimalFormatSymbols)': (self, symbols) => {
      const { decimal, grouping, positive, negative } = numberMask(
        self.text,
        (self.style = { ...symbols }),
      );
      self.change({ decimal, grouping, positive, negative });
    },
    'void setRoundingMode(RoundingMode)': (self, { id }) => (self.rounding = id),
    'void setGroupingUsed(boolean)': (self, used) =>
      self.change({ groupSize: used ? self.mask.groupSize || 3 : 0 }),
    'void setMinimumIntegerDigits(int)': (self, minWhole) => self.change({ minWhole }),
    'void setMinimumFractionDigits(int)': (self, digits) =>
      self.change({ minFraction: digits, maxFraction: Math.max(digits, self.mask.maxFraction) }),
    'void setMaximumFractionDigits(int)': (self, digits) =>
      self.change({ maxFraction: digits, minFraction: Math.min(digits, self.mask.minFraction) }),
  },
});
