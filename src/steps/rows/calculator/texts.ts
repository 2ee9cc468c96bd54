import {
  capitalize,
  fromHex,
  onlyDigits,
  toHex,
  withoutDigits,
} from '../../../core/values/edit-text';
import {
  escapeHtml,
  escapeSql,
  escapeXmlToAscii,
  inCdata,
  unescapeHtml,
  unescapeXml,
} from '../../../text/escape';
import { doubleMetaphone, metaphone, refinedSoundex, soundex } from '../../../text/phonetics';
import { jaro, jaroWinkler, needlemanWunsch } from '../../../text/similarity';
import { damerauLevenshtein, levenshtein } from '../../../core/edit-distance';
import { faultOfXml } from '../../../formats/xml/well-formed';
import {
  calculation,
  type CalculatorFunction,
  type CalculatorFunctions,
  fixed,
} from './calculation';

const edit = (change: (text: string) => string | null): CalculatorFunction =>
  fixed(['Text'], 'String', change);
const without = (signs: RegExp): CalculatorFunction => edit((text) => text.replace(signs, ''));
const PAIR = ['Text', 'Text'] as const;

export const TEXTS: CalculatorFunctions = {
  UPPER_CASE: edit((text) => text.toUpperCase()),
  LOWER_CASE: edit((text) => text.toLowerCase()),
  INIT_CAP: edit(capitalize),
  MASK_XML: edit(escapeXmlToAscii),
  UNESCAPE_XML: edit(unescapeXml),
  ESCAPE_HTML: edit(escapeHtml),
  UNESCAPE_HTML: edit(unescapeHtml),
  ESCAPE_SQL: edit(escapeSql),
  USE_CDATA: edit(inCdata),
  REMOVE_CR: without(/\r/g),
  REMOVE_LF: without(/\n/g),
  REMOVE_CRLF: without(/[\r\n]/g),
  REMOVE_TAB: without(/\t/g),
  GET_ONLY_DIGITS: edit(onlyDigits),
  REMOVE_DIGITS: edit(withoutDigits),
  STRING_LEN: {
    defaultType: 'Integer',
    plan: () => ({
      readings: ['Text'],
      type: 'Integer',
      takesNulls: true,
      apply: (text: string | null) => text?.length ?? 0,
    }),
  },
  SUBSTITUTE_VARIABLE: {
    defaultType: 'String',
    plan: ({ step }) => calculation(['Text'], 'String', (text) => step.variables.expand(text)),
  },
  BYTE_TO_HEX_ENCODE: fixed(['String'], 'String', (text) => toHex(text, 2)),
  CHAR_TO_HEX_ENCODE: fixed(['String'], 'String', (text) => toHex(text, 4) || null),
  HEX_TO_BYTE_DECODE: fixed(['String'], 'String', (hex) => fromHex(hex, 2) || null),
  HEX_TO_CHAR_DECODE: fixed(['String'], 'String', (hex) => fromHex(hex, 4) || null),
  CHECK_XML_WELL_FORMED: {
    defaultType: 'Boolean',
    plan: () => ({
      readings: ['String'],
      type: 'Boolean',
      takesNulls: true,
      apply: (text: string | null) => !faultOfXml(text ?? ''),
    }),
  },
  SOUNDEX: edit(soundex),
  REFINED_SOUNDEX: edit(refinedSoundex),
  METAPHONE: edit(metaphone),
  DOUBLE_METAPHONE: edit(doubleMetaphone),
  LEVENSHTEIN_DISTANCE: fixed(PAIR, 'Integer', levenshtein),
  DAMERAU_LEVENSHTEIN: fixed(PAIR, 'Integer', damerauLevenshtein),
  NEEDLEMAN_WUNSH: fixed(PAIR, 'Integer', needlemanWunsch),
  JARO: fixed(PAIR, 'Number', jaro),
  JARO_WINKLER: fixed(PAIR, 'Number', jaroWinkler),
};
