/** Steps that follow another. One that finds no field of a type that it needs adds nothing. */
import { valuesQuery } from './sources.mjs';
import { maskFor, NO_NUMBERS, NUMBERS, size, spelling, trimType, TYPES } from './values.mjs';

const DATES = ['Date', 'Timestamp'];

// 5.4 converts between numbers and Timestamps in other ways.
const CONVERSIONS = {
  String: ['String', 'Boolean', 'Binary'],
  Boolean: ['String', ...NUMBERS],
  Integer: ['String', 'Boolean', ...NUMBERS, 'Date'],
  Number: ['String', 'Boolean', ...NUMBERS, 'Date'],
  BigNumber: ['String', ...NUMBERS],
  Date: ['String', 'String', ...NUMBERS, ...DATES],
  Timestamp: ['String', ...DATES],
  Binary: ['String'],
};

function convert(draft) {
  const meta = draft.some(draft.fields, 3).map((field) => {
    const conversion_mask = maskFor(draft, field.type);
    field.type = draft.pick(CONVERSIONS[field.type]);
    return { ...field, rename: field.name, ...size(draft), conversion_mask };
  });
  draft.add('SelectValues', { fields: { meta } });
}

const CALCULATIONS = [
  ['ADD SUBTRACT MULTIPLY NVL COMBINATION_2', [NUMBERS, NUMBERS], NUMBERS],
  ['ROUND_1 ROUND_STD_1 ABS CEIL FLOOR SQUARE', [NUMBERS], NUMBERS],
  ['COPY_FIELD', [NO_NUMBERS], ['String']],
  ['ADD NVL', [['String'], NO_NUMBERS], ['String']],
  ['NVL', [DATES, DATES], DATES],
  ['YEAR_OF_DATE DAY_OF_MONTH WEEK_OF_YEAR MINUTE_OF_HOUR', [DATES], ['Integer']],
  ['REMOVE_TIME_FROM_DATE COPY_FIELD', [DATES], DATES],
  ['DATE_DIFF DATE_DIFF_MSEC', [DATES, DATES], ['Integer']],
  ['BYTE_TO_HEX_ENCODE CHAR_TO_HEX_ENCODE SOUNDEX UNESCAPE_XML', [['String']], ['String']],
];

function dropNulls(draft, fields) {
  const condition = fields.map(({ name }) => ({
    operator: 'AND',
    leftvalue: name,
    function: 'IS NOT NULL',
  }));
  draft.add('FilterRows', { compare: { condition: { conditions: { condition } } } });
}

function calculate(draft) {
  const [names, takes, gives] = draft.pick(CALCULATIONS);
  const inputs = takes.map((types) => draft.field(...types));
  if (inputs.includes(undefined)) {
    return;
  }
  // 5.4 fails on a null date.
  if (takes[0] === DATES) {
    dropNulls(draft, inputs);
  }
  const type = draft.pick(gives);
  const calculation = {
    field_name: draft.newField(type),
    calc_type: draft.pick(names.split(' ')),
    field_a: inputs[0].name,
    field_b: inputs[1]?.name,
    value_type: type,
    value_length: -1,
    value_precision: -1,
    conversion_mask: maskFor(draft, type),
  };
  draft.add('Calculator', { calculation });
}

const DOUBLES = ['Integer', 'Number'];
// 5.4 cuts the fraction off a BigNumber that a script gives.
const SCALARS = [...DOUBLES, 'String'];

/** The types that x may have, the types of the result, and the expression. */
const SCRIPTS = [
  [TYPES.filter((type) => type !== 'Binary'), ['String'], ['"" + x', 'typeof x', '[x, 1].join()']],
  [NUMBERS, SCALARS, ['x * 1.1', 'x % 7', 'Math.round(x / 3)', 'x | 0', '-x']],
  [DOUBLES, ['String'], ['x.toFixed(2)', 'num2str(x, "#,##0.0")', 'lpad(x, "0", 8)', 'num2str(x)']],
  [DOUBLES, ['String'], ['x.toPrecision(3)', 'JSON.stringify({ v: x })', 'trunc(x)', 'abs(x)']],
  [['String'], ['String'], ['initCap(x)', 'rpad(x, "*", 6)', 'trim(x)', 'escape(x)', 'upper(x)']],
  [['String'], ['String'], ['x.split(/\\W/).join("|")', 'x.replace(/(.)/, "$1$&")', 'x.slice(-2)']],
  [['String'], ['String'], ['replace(x, "a", "-")', 'getDigitsOnly(x)', 'escapeXml(x)', 'x[0]']],
  [['String'], ['Number', 'String'], ['parseFloat(x)', 'indexOf(x, "b")', 'x.length', 'x * 1']],
  [['String'], ['Boolean'], ['isNum(x)', 'isEmpty(x)', 'x == 7', 'isDate(x)', 'x < "b"']],
  [DATES, DATES, ['x', 'dateAdd(x, "m", 1)', 'new Date(x.getTime() + 1)', 'truncDate(x, 3)']],
  [DATES, NUMBERS, ['x.getTime()', 'week(x)', 'quarter(x)', 'getDayNumber(x, "y")', 'year(x)']],
  [DATES, ['String'], ['date2str(x)', 'date2str(x, "yyyy-MM-dd HH")', 'isWorkingDay(x)']],
];

function script(draft) {
  const [takes, gives, expressions] = draft.pick(SCRIPTS);
  const input = draft.field(...takes);
  if (!input) {
    return;
  }
  const type = draft.pick(gives);
  const name = draft.newField(type);
  const expression = draft.pick(expressions);
  const code = `var x = ${input.name}; var ${name} = x == null ? null : ${expression};`;
  draft.add('ScriptValueMod', {
    compatible: false,
    jsScripts: { jsScript: { jsScript_type: 0, jsScript_name: 'main', jsScript_script: code } },
    fields: { field: { name, rename: name, type, ...size(draft), replace: false } },
  });
}

function formatted(draft) {
  return draft.some(draft.fields, 3).map((field) => ({
    ...field,
    format: maskFor(draft, field.type),
    ...size(draft),
    nullif: draft.pick(['', '?']),
  }));
}

function addXml(draft) {
  const field = formatted(draft).map((one) => ({ ...one, attribute: draft.chance(30) }));
  const omitNullValues = draft.chance();
  // 5.4 writes an empty element with two tags.
  if (!omitNullValues) {
    dropNulls(draft, field);
  }
  draft.add('AddXML', {
    encoding: 'UTF-8',
    valueName: draft.newField('String'),
    xml_repeat_element: 'row',
    file: { omitXMLheader: draft.chance(), omitNullValues },
    fields: { field },
  });
}

function concatFields(draft) {
  const field = formatted(draft).map((one) => ({
    ...one,
    // Without one, 5.4 forgets the mask that the field came with.
    format: one.format || (DATES.includes(one.type) ? 'yyyy/MM/dd HH:mm:ss.SSS' : ''),
    trim_type: trimType(draft),
  }));
  // A fast dump gives the address of a Binary value.
  const isFast = draft.chance(30) && field.every(({ type }) => type !== 'Binary');
  draft.add('ConcatFields', {
    separator: draft.pick([';', '', ', ']),
    enclosure: draft.pick(['', '"']),
    enclosure_forced: draft.chance(25),
    format: 'UNIX',
    encoding: 'UTF-8',
    file: { pad: draft.chance(20), fast_dump: isFast, splitevery: 0 },
    fields: { field },
    ConcatFields: { targetFieldName: draft.newField('String'), targetFieldLength: 0 },
  });
}

function constants(draft) {
  const field = draft.some(TYPES, 3).map((type) => {
    const { texts, ...mask } = spelling(draft, type);
    // The step reads these without their masks.
    const plain = { Timestamp: '2021-03-04 05:06:07.123456', Integer: '-42' };
    mask.format ??= type === 'Date' ? 'yyyy/MM/dd HH:mm:ss.SSS' : '';
    const nullif = plain[type] ?? draft.pick(texts);
    return { name: draft.newField(type), type, ...mask, nullif, ...size(draft) };
  });
  draft.add('Constant', { fields: { field } });
}

function fillNulls(draft) {
  const { name, type } = draft.field();
  const { format, texts, decimal } = spelling(draft, type);
  if (decimal) {
    return;
  }
  const field = { name, value: draft.pick(texts), mask: format };
  draft.add(draft.pick(['IfNull', 'SetValueConstant']), { selectFields: true, fields: { field } });
}

function sortBy(draft, keys) {
  const field = keys.map(({ name }) => ({ name, ascending: true, case_sensitive: true }));
  draft.add('SortRows', { directory: '%%java.io.tmpdir%%', sort_size: 1000, fields: { field } });
}

/** 5.4 takes Binary values of one length for equal. */
const KEY_TYPES = TYPES.filter((type) => type !== 'Binary');

function unique(draft) {
  const key = draft.field(...KEY_TYPES);
  if (!key) {
    return;
  }
  sortBy(draft, [key]);
  const fields = { field: { name: key.name } };
  draft.add('Unique', { count_rows: true, count_field: draft.newField('Integer'), fields });
}

function groupBy(draft) {
  const [key, subject] = [draft.field(...KEY_TYPES), draft.field(...KEY_TYPES)];
  if (!key) {
    return;
  }
  // 5.4 does not skip nulls in every aggregate.
  dropNulls(draft, [subject]);
  sortBy(draft, [key]);
  draft.fields = [key];
  const gives = {
    MIN: subject.type,
    MAX: subject.type,
    LAST: subject.type,
    COUNT_DISTINCT: 'Integer',
    ...(NO_NUMBERS.includes(subject.type) && { CONCAT_COMMA: 'String' }),
  };
  const field = draft
    .some(Object.keys(gives), 3)
    .map((type) => ({ aggregate: draft.newField(gives[type]), subject: subject.name, type }));
  draft.add('GroupBy', { group: { field: { name: key.name } }, fields: { field } });
}

function checksum(draft) {
  const field = draft.field(...NO_NUMBERS);
  if (!field) {
    return;
  }
  draft.add('CheckSum', {
    checksumtype: draft.pick(['MD5', 'SHA-1']),
    resultfieldName: draft.newField('String'),
    resultType: 'hexadecimal',
    compatibilityMode: false,
    // The only method that 5.4 has.
    evaluationMethod: 'PENTAHO_STRINGS',
    fields: { field: { name: field.name } },
  });
}

function databaseJoin(draft) {
  const parameter = draft.field(...NUMBERS);
  if (!parameter) {
    return;
  }
  const { select, key } = valuesQuery(draft);
  draft.add('DBJoin', {
    connection: draft.connection.name,
    sql: `${select} where ${key} <= ? order by ${key}`,
    rowlimit: draft.pick([0, 1, 2]),
    outer_join: draft.chance(),
    parameter: { field: { ...parameter } },
  });
}

export const STEPS = [
  ...[convert, calculate, script].flatMap((step) => [step, step, step]),
  addXml,
  concatFields,
  constants,
  fillNulls,
  unique,
  groupBy,
  checksum,
];
export const DATABASE_STEPS = [databaseJoin];
