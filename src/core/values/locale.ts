import { systemProperties } from '../variables/system-properties';
import table from './data/locales.json' with { type: 'json' };

export interface WeekRules {
  /** 1 for Sunday to 7 for Saturday. */
  readonly firstDay: number;
  /** How many days of the year its first week must have. */
  readonly minimalDays: number;
}

export const DATE_STYLES = ['short', 'medium', 'long', 'full'] as const;
export type DateStyleName = (typeof DATE_STYLES)[number];

export interface Locale extends WeekRules {
  /** Such as `pt_BR`, or `pt_`. */
  readonly name: string;
  readonly months: readonly string[];
  readonly shortMonths: readonly string[];
  /** The forms that a mask of the month alone gives. */
  readonly loneMonths: readonly string[];
  readonly loneShortMonths: readonly string[];
  /** From Sunday. */
  readonly days: readonly string[];
  readonly shortDays: readonly string[];
  readonly halves: readonly string[];
  readonly eras: readonly string[];
  readonly decimal: string;
  readonly grouping: string;
  readonly currency: string;
  readonly currencyCode: string;
  /** Java's usual mask for a date, a time or both. */
  mask(of: 'date' | 'time' | 'datetime', style: DateStyleName): string;
}

const TABLE: Readonly<Record<string, string | undefined>> = table;
const cache = new Map<string, Locale>();

export function defaultLocaleName(): string {
  const language = systemProperties.get('user.language') ?? 'en';
  const country = systemProperties.get('user.country') ?? '';
  return systemProperties.get('PAN_LOCALE') || `${language}_${country}`;
}

/**
 * Java 8's data for a name such as `pt_BR`; for no name, that of the run's locale. An unknown
 * language is English.
 */
export function localeNamed(name = ''): Locale {
  const key = name || defaultLocaleName();
  let locale = cache.get(key);
  if (!locale) {
    cache.set(key, (locale = readLocale(key)));
  }
  return locale;
}

function readLocale(name: string): Locale {
  const [language, country = ''] = name.toLowerCase().split(/[_-]/);
  const own = TABLE[`${language}_${country.toUpperCase()}`]?.split('~') ?? [];
  const parts = (TABLE[language] ?? table.en)
    .split('~')
    .map((inherited, at) => own[at] || inherited);
  const [months, shortMonths, loneMonths, loneShortMonths, days, shortDays, halves, eras] =
    parts.map((part) => part.split('|'));
  const [firstDay, minimalDays, decimal, grouping, currency, currencyCode, masks] = parts.slice(8);
  const names = { months, shortMonths, loneMonths, loneShortMonths, days, shortDays, halves, eras };
  return {
    ...names,
    name: `${language}_${country.toUpperCase()}`,
    firstDay: Number(firstDay),
    minimalDays: Number(minimalDays),
    decimal,
    grouping,
    currency,
    currencyCode,
    mask: (of, style) =>
      masks.split('|')[{ date: 0, time: 4, datetime: 8 }[of] + DATE_STYLES.indexOf(style)],
  };
}
