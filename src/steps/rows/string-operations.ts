import {
  below,
  choice,
  defineStep,
  expanded,
  integer,
  list,
  trimType,
  type Values,
} from '../../core/engine';
import { capitalize, onlyDigits, padLeft, withoutDigits } from '../../core/values/edit-text';
import {
  escapeHtml,
  escapeSql,
  escapeXmlToAscii,
  inCdata,
  unescapeHtml,
  unescapeXml,
} from '../../text/escape';
import { editStrings, stringFieldOptions } from './shared/string-fields';
import { trim } from '../../core/values';
import { remembered } from '../../core/values/remembered';

type Change = (text: string) => string | null;

const ESCAPES = {
  none: undefined,
  escapexml: escapeXmlToAscii,
  cdata: inCdata,
  unescapexml: unescapeXml,
  escapesql: escapeSql,
  escapehtml: escapeHtml,
  unescapehtml: unescapeHtml,
};
const UNWANTED = {
  none: undefined,
  cr: /\r/g,
  lf: /\n/g,
  crlf: /[\r\n]/g,
  tab: /\t/g,
  espace: / /g,
};

/** Some versions save the labels of the dialog in place of the codes. */
const ruleOptions = {
  ...stringFieldOptions,
  trim: trimType(),
  letterCase: choice('lower_upper', ['none', 'lower', 'upper'], { lenient: true }),
  padding: choice('padding_type', ['none', 'left', 'right'], { lenient: true }),
  filler: expanded('pad_char'),
  length: integer('pad_len', 0, { storedAs: 'text' }),
  capitalize: choice('init_cap', ['no', 'yes'], { aliases: { Y: 'yes' }, lenient: true }),
  escape: choice('mask_xml', Object.keys(ESCAPES) as (keyof typeof ESCAPES)[], {
    aliases: {
      'Escape XML': 'escapexml',
      'Use CDATA': 'cdata',
      'Unescape XML': 'unescapexml',
      'Escape SQL': 'escapesql',
      'Escape HTML': 'escapehtml',
      'Unescape HTML': 'unescapehtml',
    },
    lenient: true,
  }),
  digits: choice('digits', ['none', 'digits_only', 'remove_digits'], {
    aliases: { only: 'digits_only', remove: 'remove_digits' },
    lenient: true,
  }),
  remove: choice('remove_special_characters', Object.keys(UNWANTED) as (keyof typeof UNWANTED)[], {
    aliases: {
      'carriage return (CR)': 'cr',
      'line feed (LF)': 'lf',
      'carriage return  & line feed': 'crlf',
      'horizontal tab': 'tab',
      space: 'espace',
    },
    lenient: true,
  }),
};

/** An empty text goes through none of the changes, so it is not padded. */
function changeOf(rule: Values<typeof ruleOptions>): Change {
  const { filler, length } = rule;
  const unwanted = UNWANTED[rule.remove];
  const all: (Change | false | undefined)[] = [
    rule.trim !== 'none' && ((text) => trim(text, rule.trim)),
    rule.letterCase === 'lower' && ((text) => text.toLowerCase()),
    rule.letterCase === 'upper' && ((text) => text.toUpperCase()),
    rule.padding === 'left' && ((text) => padLeft(text, filler, length)),
    rule.padding === 'right' && ((text) => text.padEnd(length, filler)),
    rule.capitalize === 'yes' && capitalize,
    ESCAPES[rule.escape],
    rule.digits !== 'none' && (rule.digits === 'digits_only' ? onlyDigits : withoutDigits),
    unwanted && ((text) => text.replace(unwanted, '')),
  ];
  const changes = all.filter((change) => typeof change === 'function');
  const changeAll: Change = (text) => {
    let changed: string | null = text;
    for (const change of changes) {
      changed &&= change(changed);
    }
    return changed;
  };
  return remembered(changeAll);
}

export default defineStep({
  title: 'String operations',
  summary:
    'Trims String fields, changes their case, pads, escapes and removes characters, in that order.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: { rules: list('fields/field', ruleOptions) },
  injection: {
    keys: below('fields/field', {
      FIELD_IN_STREAM: 'in_stream_name',
      FIELD_OUT_STREAM: 'out_stream_name',
      TRIM_TYPE: 'trim_type',
      LOWER_UPPER: 'lower_upper',
      PADDING_TYPE: 'padding_type',
      PADDING_CHAR: 'pad_char',
      PADDING_LENGTH: 'pad_len',
      INIT_CAP: 'init_cap',
      ESCAPE: 'mask_xml',
      DIGITS: 'digits',
      REMOVE_SPECIAL_CHARACTERS: 'remove_special_characters',
    }),
  },
  errorCode: 'StringOperations001',
  prepare({ options: { rules }, input }) {
    let widened = input;
    for (const { source, length } of rules.filter(
      ({ target, padding }) => !target && padding !== 'none',
    )) {
      const { index, ...field } = widened.require(source);
      if (length > field.length) {
        widened = widened.replace(index, { ...field, length });
      }
    }
    const edits = rules.map((rule) => ({ ...rule, change: changeOf(rule) }));
    return editStrings(widened, edits, { length: 100 });
  },
});
