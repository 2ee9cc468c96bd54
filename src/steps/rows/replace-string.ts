import {
  anyYes,
  below,
  defineStep,
  expanded,
  flag,
  list,
  type Option,
  type OptionDetails,
  refined,
  text,
  type Values,
} from '../../core/engine';
import { editStrings, type StringEdit, stringFieldOptions } from './shared/string-fields';
import { isYes, type Layout, reader } from '../../core/values';
import { replaceText } from '../../core/values/edit-text';
import { remembered } from '../../core/values/remembered';
import { javaRegex, javaReplacement, quoteRegex } from '../../core/values/java-regex';

const yesOrNo = (tag: string, details?: OptionDetails): Option<boolean> =>
  refined(text(tag, details), isYes);

const ruleOptions = {
  ...stringFieldOptions,
  isRegex: yesOrNo('use_regex'),
  search: expanded('replace_string'),
  replacement: expanded('replace_by_string', {
    about: '`$1` and `\\` are special, also without a regular expression.',
  }),
  empty: flag('set_empty_string'),
  replacementField: text('replace_field_by_string'),
  wholeWord: yesOrNo('whole_word', { repository: 'whole_world' }),
  matchCase: yesOrNo('case_sensitive'),
  unicode: yesOrNo('is_unicode'),
};

function replacer(rule: Values<typeof ruleOptions>, input: Layout): StringEdit['change'] {
  const bare = rule.isRegex ? rule.search : quoteRegex(rule.search);
  const pattern = rule.wholeWord ? `\\b${bare}\\b` : bare;
  const flags = `${rule.matchCase ? '' : 'i'}${rule.unicode ? 'U' : ''}`;
  const regex = javaRegex(pattern, { flags, global: true });
  if (rule.replacementField && !rule.empty) {
    const read = reader(input.require(rule.replacementField), 'String');
    const whole = javaRegex(pattern, { flags, whole: true });
    return (value, row) => {
      const replacement = read(row);
      if (replacement === null) {
        return whole.test(value) ? null : value;
      }
      return value.search(regex) < 0
        ? value
        : value.replace(regex, javaReplacement(replacement, regex));
    };
  }
  const isLiteral = !rule.isRegex && !rule.wholeWord && rule.matchCase && rule.search !== '';
  if (isLiteral && (rule.empty || !/[$\\]/.test(rule.replacement))) {
    return (value) => replaceText(value, rule.search, rule.empty ? '' : rule.replacement);
  }
  // As in Kettle, a malformed replacement is no fault until something matches.
  let replacement: string | undefined;
  return remembered((value: string) => {
    if (replacement === undefined && value.search(regex) < 0) {
      return value;
    }
    replacement ??= rule.empty ? '' : javaReplacement(rule.replacement, regex);
    return value.replace(regex, replacement);
  });
}

export default defineStep({
  title: 'Replace in string',
  summary:
    'Replaces a text or a regular expression in String fields, ' +
    'each rule seeing the changes before it.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: { rules: list('fields/field', ruleOptions) },
  injection: {
    keys: below('fields/field', {
      FIELD_IN_STREAM: 'in_stream_name',
      FIELD_OUT_STREAM: 'out_stream_name',
      USE_REGEX: anyYes('use_regex'),
      REPLACE_STRING: 'replace_string',
      REPLACE_BY: 'replace_by_string',
      EMPTY_STRING: 'set_empty_string',
      REPLACE_WITH_FIELD: 'replace_field_by_string',
      REPLACE_WHOLE_WORD: anyYes('whole_word'),
      CASE_SENSITIVE: anyYes('case_sensitive'),
      IS_UNICODE: anyYes('is_unicode'),
    }),
  },
  errorCode: 'ReplaceString001',
  prepare: ({ options, input }) =>
    editStrings(
      input,
      options.rules.map((rule) => ({
        ...rule,
        change: replacer(rule, input),
        encoding: input.find(rule.source)?.encoding,
      })),
      { chained: true },
    ),
});
