import {
  atStartup,
  columnOf,
  columnOptions,
  count,
  DataError,
  defineStep,
  expanded,
  flag,
  KettleError,
  list,
  mapRows,
  text,
  trimType,
} from '../../core/engine';
import { cellParser, column, type Column, formatter, nullTest, reader } from '../../core/values';
import { groupCount, javaRegex } from '../../core/values/java-regex';

export default defineStep({
  title: 'Regex evaluation',
  summary:
    'Tests whether a whole field matches a regular expression, and gives its groups as fields.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    pattern: text('script'),
    field: text('matcher'),
    resultField: expanded('resultfieldname'),
    usesVariables: flag('usevar'),
    capture: flag('allowcapturegroups'),
    replace: flag('replacefields', {
      about: 'Fields of the same name are replaced, and not added.',
    }),
    canonical: flag('canoneq', {
      about: 'The pattern and the text are brought to composed form (NFC) first.',
    }),
    i: flag('caseinsensitive'),
    x: flag('comment'),
    s: flag('dotall'),
    m: flag('multiline'),
    u: flag('unicode'),
    d: flag('unix'),
    groups: list('fields/field', {
      ...columnOptions,
      nullIf: text('nullif'),
      ifNull: text('ifnull'),
      trim: trimType('trimtype'),
    }),
  },
  errorCode: 'REGEX001',
  prepare({ options, input, step }) {
    const { resultField, capture, canonical } = options;
    const pattern = options.usesVariables
      ? step.variables.expand(options.pattern)
      : options.pattern;
    const flags = (['i', 'x', 's', 'm', 'u', 'd'] as const)
      .filter((letter) => options[letter])
      .join('');
    const regex = atStartup(() =>
      javaRegex(canonical ? pattern.normalize() : pattern, { flags, whole: true }),
    );
    if (!resultField && !capture) {
      throw new KettleError('the result field has no name');
    }
    const source = input.require(options.field);
    const read = reader(source, 'String');
    const isNull = nullTest(source);

    let layout = input;
    const place = (made: Column): number => {
      const old = options.replace ? layout.find(made.name) : undefined;
      layout = old ? layout.replace(old.index, { ...made, name: old.name }) : layout.append(made);
      return old?.index ?? layout.width - 1;
    };
    const resultAt = resultField ? place(column(resultField, 'Boolean')) : -1;
    const groups = (capture ? options.groups : []).flatMap((group, at) => {
      if (!group.name) {
        return [];
      }
      const made = columnOf(group);
      const to = place(made);
      const old = to < input.width ? input.at(to) : made;
      const retyped = old.type !== made.type;
      return {
        number: at + 1,
        to,
        retyped,
        parse: cellParser(made, group),
        format: formatter(retyped ? old : made),
      };
    });
    const found = groupCount(regex);
    const wanted = options.groups.length;
    const width = layout.width;

    return mapRows(layout, (row) => {
      const text = isNull(row[source.index]) ? null : (read(row) ?? '');
      const match = text === null ? null : regex.exec(canonical ? text.normalize() : text);
      while (row.length < width) {
        row.push(null);
      }
      if (text !== null && capture && found !== wanted) {
        throw new DataError(
          `the pattern has ${count(found)} groups, but ${count(wanted)} fields are listed for them`,
        );
      }
      // Without a match a replaced field keeps its value, by way of its text.
      for (const { number, to, retyped, parse, format } of groups) {
        if (text !== null || retyped) {
          row[to] = parse(match?.[number] ?? format(row[to]));
        }
      }
      if (resultAt >= 0) {
        row[resultAt] = match !== null;
      }
    });
  },
});
