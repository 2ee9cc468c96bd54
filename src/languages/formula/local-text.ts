/**
 * The texts that a formula takes for a date or a number: those of the run's locale, the American
 * ones and ISO 8601.
 */
import { dateFormatter } from '../../core/values/date-format';
import { dateParser } from '../../core/values/date-parse';
import { Decimal } from '../../core/values/decimal';
import { defaultLocaleName, localeNamed } from '../../core/values/locale';
import { groupingTest, misplacedGrouping } from '../../core/values/misreadings';
import { type NumberMask, numberMask } from '../../core/values/number-mask';
import { readNumber } from '../../core/values/number-parse';
import { millisOf } from '../../core/values/value';
import { type Zone, zoneNamed } from '../../core/values/zone';

const AMERICAN_DATES = ['EEEE, MMMM d, yyyy', 'MMMM d, yyyy', 'M/d/yy'];
const AMERICAN_TIMES = ['h:mm:ss a z', 'h:mm:ss a', 'h:mm a'];
const TIMES = ['HH:mm:ss', 'HH:mm'];
const PART_MASKS: Readonly<Record<string, string | undefined>> = {
  day: 'd',
  month: 'M',
  year: 'yy',
};
/** Follows both mask and text, since a parser ignores what comes after the date. */
const END = '\0';

interface Formats {
  readonly writers: Map<string, (millis: number) => string>;
  readonly dates: readonly ReturnType<typeof dateParser>[];
  readonly numbers: readonly { readonly mask: NumberMask; isMisplaced(text: string): boolean }[];
}

let last: { readonly zone: Zone; readonly locale: string; readonly formats: Formats } | undefined;

function localDateMasks(locale: string): string[] {
  if (/^en_(US)?$|^(C|POSIX)_/i.test(locale)) {
    return [];
  }
  const format = new Intl.DateTimeFormat(locale.replace(/_$/, '').replace('_', '-'), {
    dateStyle: 'short',
  });
  return [
    format
      .formatToParts(0)
      .reduce((mask, { type, value }) => mask + (PART_MASKS[type] ?? `'${value}'`), ''),
  ];
}

function makeFormats(locale: string): Formats {
  const withTimes = (dates: string[], times: string[]): string[] =>
    dates.flatMap((date) => [...times.map((time) => `${date} ${time}`), date]);
  const masks = [
    ...withTimes(localDateMasks(locale), TIMES),
    ...withTimes(AMERICAN_DATES, AMERICAN_TIMES),
    ...[
      'yyyy-MM-dd HH:mm:ss',
      "yyyy-MM-dd'T'HH:mm:ss.SSSZ",
      'yyyy-MM-dd',
      ...AMERICAN_TIMES,
      ...TIMES,
    ],
  ];
  return {
    writers: new Map(),
    dates: [
      ...masks.map((mask) => dateParser(mask + END, { locale: 'en_US' })),
      // As a formula itself writes them.
      ...(['datetime', 'date'] as const).map((of) =>
        dateParser(localeNamed(locale).mask(of, 'full') + END, { locale }),
      ),
    ],
    numbers: [locale, 'en_US']
      .flatMap((name) =>
        ['#,##0.###', '¤#,##0.00', '#,##0%'].map((mask) => numberMask(mask, { locale: name })),
      )
      .map((mask) => ({ mask, isMisplaced: groupingTest(mask) })),
  };
}

function currentFormats(): Formats {
  const zone = zoneNamed();
  const locale = defaultLocaleName();
  if (last?.zone !== zone || last.locale !== locale) {
    last = { zone, locale, formats: makeFormats(locale) };
  }
  return last.formats;
}

export function readDate(text: string): number | undefined {
  if (!/\d\D+\d/.test(text)) {
    return undefined;
  }
  for (const parse of currentFormats().dates) {
    const time = parse(text + END);
    if (time !== undefined) {
      return millisOf(time);
    }
  }
  return undefined;
}

/** A number that `isUsed` is calculated with, and not only tested for. */
export function readLocalNumber(text: string, isUsed: boolean): Decimal | undefined {
  if (!/\d/.test(text)) {
    return undefined;
  }
  for (const { mask, isMisplaced } of currentFormats().numbers) {
    const number = readNumber(text, mask, false);
    if (number !== undefined) {
      if (isUsed && isMisplaced(text)) {
        misplacedGrouping.trip({ text, sign: mask.grouping });
      }
      return Decimal.parse(number);
    }
  }
  return undefined;
}

/** For the few fixed masks by which a formula turns a date into text. */
export function dateWriter(mask: string, locale = ''): (millis: number) => string {
  const { writers } = currentFormats();
  let write = writers.get(mask + locale);
  if (!write) {
    writers.set(mask + locale, (write = dateFormatter(mask, { locale })));
  }
  return write;
}
