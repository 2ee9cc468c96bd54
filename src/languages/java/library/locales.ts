/** TimeZone and Locale. */
import { defaultLocaleName } from '../../../core/values/locale';
import { findZone, zoneNamed } from '../../../core/values/zone';
import { defineClass } from '../classes';
import { isNamed, Named } from '../objects';

declare module '../signature' {
  interface JavaTypes {
    Locale: Named;
    TimeZone: Named;
  }
}

export const timeZone = (id = zoneNamed().id): Named =>
  new Named('TimeZone', findZone(id) ? id : 'GMT');

defineClass('java.util.TimeZone', {
  is: isNamed('TimeZone'),
  pure: true,
  statics: { 'TimeZone getTimeZone(String)': timeZone, 'TimeZone getDefault()': timeZone },
  methods: {
    'String getID()': ({ id }) => id,
    'int getOffset(long)': ({ id }, millis) => zoneNamed(id).offsetAt(Number(millis)),
    'int getRawOffset()': ({ id }) => zoneNamed(id).standardOffsetAt(Date.now()),
    'boolean inDaylightTime(Date)': ({ id }, { millis }) =>
      zoneNamed(id).offsetAt(millis) !== zoneNamed(id).standardOffsetAt(millis),
  },
});

const LOCALES = {
  ROOT: 'en',
  ENGLISH: 'en',
  FRENCH: 'fr',
  GERMAN: 'de',
  ITALIAN: 'it',
  JAPANESE: 'ja',
  KOREAN: 'ko',
  CHINESE: 'zh',
  SIMPLIFIED_CHINESE: 'zh_CN',
  US: 'en_US',
  UK: 'en_GB',
  CANADA: 'en_CA',
  CANADA_FRENCH: 'fr_CA',
  FRANCE: 'fr_FR',
  GERMANY: 'de_DE',
  ITALY: 'it_IT',
  JAPAN: 'ja_JP',
  KOREA: 'ko_KR',
  CHINA: 'zh_CN',
  TAIWAN: 'zh_TW',
};

function locale(language: string, country = ''): Named {
  return new Named('Locale', language.toLowerCase() + (country && `_${country.toUpperCase()}`));
}

defineClass('java.util.Locale', {
  is: isNamed('Locale'),
  pure: true,
  constants: Object.fromEntries(
    Object.entries(LOCALES).map(([name, id]) => [`Locale ${name}`, new Named('Locale', id)]),
  ),
  constructors: { '(String)': locale, '(String,String)': locale, '(String,String,String)': locale },
  statics: {
    'Locale getDefault()': () => new Named('Locale', defaultLocaleName()),
    'Locale forLanguageTag(String)': (tag) => locale(tag.split('-')[0], tag.split('-')[1]),
  },
  methods: {
    'String getLanguage()': ({ id }) => id.split('_')[0],
    'String getCountry()': ({ id }) => id.split('_')[1] ?? '',
  },
});
