/** Gives a session the run's zone and locale, as Oracle's JDBC driver gives it Java's. */
import { codeOf } from '../../core/errors';
import { defaultLocaleName } from '../../core/values/locale';
import { offsetText, zoneNamed } from '../../core/values/zone';

type Names = Readonly<Record<string, string | undefined>>;

/** Where Oracle's names are not the English ones. */
const LANGUAGES: Names = {
  en: 'AMERICAN',
  en_GB: 'ENGLISH',
  es_MX: 'MEXICAN SPANISH',
  fr_CA: 'CANADIAN FRENCH',
  nb: 'NORWEGIAN',
  pt_BR: 'BRAZILIAN PORTUGUESE',
  zh: 'SIMPLIFIED CHINESE',
  zh_HK: 'TRADITIONAL CHINESE',
  zh_TW: 'TRADITIONAL CHINESE',
};
const TERRITORIES: Names = {
  CZ: 'CZECH REPUBLIC',
  HK: 'HONG KONG',
  KR: 'KOREA',
  NL: 'THE NETHERLANDS',
  TR: 'TURKEY',
  US: 'AMERICA',
};

const english = (type: 'language' | 'region', code: string): string | undefined =>
  new Intl.DisplayNames('en', { type }).of(code)?.toUpperCase();

/** For each setting, its values in the order in which they are tried. */
function settingsOf(hasRegions: boolean): Record<string, (string | undefined)[]> {
  const [, language = 'en', given] =
    /^([a-z]{2,3})(?:[_-]([A-Z]{2}))?/.exec(defaultLocaleName()) ?? [];
  const country = given ?? new Intl.Locale(language).maximize().region ?? 'US';
  const zone = zoneNamed();
  const isRegion = hasRegions && !/^(GMT|UTC)?[+-]/.test(zone.id);
  return {
    NLS_LANGUAGE: [
      LANGUAGES[`${language}_${country}`] ?? LANGUAGES[language] ?? english('language', language),
      'AMERICAN',
    ],
    NLS_TERRITORY: [TERRITORIES[country] ?? english('region', country), 'AMERICA'],
    TIME_ZONE: [isRegion ? zone.id : undefined, offsetText(zone.offsetAt(Date.now()))],
  };
}

export async function setUpSession(
  execute: (sql: string) => Promise<unknown>,
  hasRegions: boolean,
): Promise<void> {
  for (const [name, [wanted, fallback = '']] of Object.entries(settingsOf(hasRegions))) {
    const set = (value: string): Promise<unknown> =>
      execute(`ALTER SESSION SET ${name} = '${value.replaceAll("'", "''")}'`);
    await set(wanted ?? fallback).catch((error: unknown) =>
      codeOf(error)?.startsWith('ORA-') ? set(fallback) : Promise.reject(error),
    );
  }
}
