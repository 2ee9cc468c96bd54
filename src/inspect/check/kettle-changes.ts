/**
 * What Kettle itself changed between 5.4 and 9.3, whose results we give. A test holds
 * the table in docs/migrating.md to this one.
 */
import type { Parameter } from '../../core/model/definition';
import { savedTexts } from '../../core/model/option-walk';
import { findConnection } from '../../database/connections/find-connection';
import { callsOf, type Part, type Survey } from '../survey';

export interface KettleChange {
  /** The first version with the new way. Without it, all that is known is that 9.3 has it. */
  readonly since?: string;
  /** As Spoon shows the types. */
  readonly subject: string;
  /** The ids of the step or entry types; none for any. */
  readonly types?: readonly string[];
  readonly change: string;
  /** The setting of kettle.properties that brings the old way back. */
  readonly setting?: readonly [name: string, value: string];
  readonly remedy?: string;
  /** Whether a part of one of those types is touched; always, if there is no such test. */
  touches?(part: Part, surveyed: Survey): boolean | Promise<boolean>;
}

/** Whether a setting with this tag, at any depth, has such a text. */
function has(tag: string, pattern: RegExp): (part: Part) => boolean {
  return ({ node }) =>
    [...savedTexts(node)].some(
      ({ path, text }) => `/${path}`.toLowerCase().endsWith(`/${tag}`) && pattern.test(text),
    );
}

const isOn = (tag: string): ((part: Part) => boolean) => has(tag, /^y$/i);

async function namesReservedWord({ node, step }: Part, { run }: Survey): Promise<boolean> {
  const asker = { run, variables: run.variables };
  const name = node.get('connection');
  const connection = name ? await findConnection(asker, name).catch(() => undefined) : undefined;
  if (
    !connection ||
    node.find('sql') ||
    'PRESERVE_RESERVED_WORD_CASE' in connection.settings.attributes
  ) {
    return false;
  }
  const listed = [...savedTexts(node)].filter(({ path }) =>
    /\/(column_)?name$|\/field$|table$/.test(path),
  );
  const names = [...listed.map(({ text }) => text), ...(step?.input.arriving?.names ?? [])];
  return names.some((one) => /^[a-z]\w*$/i.test(one) && connection.quote(one) !== one);
}

async function overrulesDefault(part: Part, surveyed: Survey): Promise<boolean> {
  const [call] = await callsOf({ ...surveyed, parts: [part] });
  const own = surveyed.definition.parameters;
  const isOverruled = (theirs: Parameter): boolean =>
    own.some(
      (ours) => ours.name === theirs.name && ours.default && ours.default !== theirs.default,
    );
  const passesAll = part.node.get('parameters/pass_all_parameters') !== 'N';
  return passesAll && (call?.called?.parameters.some(isOverruled) ?? false);
}

function endsOnFalse({ name }: Part, { definition }: Survey): boolean {
  const hops = definition.kind === 'job' ? definition.hops : [];
  return !hops.some(
    ({ from, enabled, when }) => enabled && from.name === name && when !== 'success',
  );
}

function writesNumberWithoutMask({ node, step }: Part): boolean {
  const listed = node.all('fields/field');
  const columns = step?.input.arriving?.columns ?? [];
  return listed.length > 0
    ? listed.some((field) => /^(Integer|Number)$/.test(field.get('type')) && !field.get('format'))
    : columns.some(({ type, readingMask }) => /^(Integer|Number)$/.test(type) && !readingMask);
}

export const KETTLE_CHANGES: readonly KettleChange[] = [
  {
    since: '6.0',
    subject: 'Merge rows (diff)',
    types: ['MergeRows'],
    change:
      'An identical row has the fields of the compared stream, and no longer those of the reference',
    setting: ['KETTLE_COMPATIBILITY_MERGE_ROWS_USE_REFERENCE_STREAM_WHEN_IDENTICAL', 'Y'],
  },
  {
    since: '6.1',
    subject: 'Database connections',
    change:
      'Where a connection does not say otherwise, a column named by a reserved word, such as Name, is quoted in the case that it is written in',
    remedy: 'give the connection the attribute PRESERVE_RESERVED_WORD_CASE=N',
    touches: namesReservedWord,
  },
  {
    since: '7.0',
    subject: 'Memory group by',
    types: ['MemoryGroupBy'],
    change: 'A sum or an average has the type of its field, and is no longer always a Number',
    setting: ['KETTLE_COMPATIBILITY_MEMORY_GROUP_BY_SUM_AVERAGE_RETURN_NUMBER_TYPE', 'Y'],
    touches: has('type', /^(SUM|AVERAGE)$/i),
  },
  {
    since: '7.0',
    subject: 'Calculator',
    types: ['Calculator'],
    change: "The hour of a date is taken in the field's time zone, and no longer in the run's",
    setting: ['KETTLE_COMPATIBILITY_CALCULATION_TIMEZONE_DECOMPOSITION', 'true'],
    touches: has('calc_type', /^HOUR_OF_DAY$/i),
  },
  {
    since: '9.0',
    subject: 'XML output',
    types: ['XMLOutput'],
    change: 'An attribute whose value is null is left out, where older versions wrote it',
    remedy:
      'give nulls a value before it; KETTLE_COMPATIBILITY_XML_OUTPUT_NULL_VALUES=Y writes "null"',
    touches: has('content_type', /^Attribute$/i),
  },
  {
    since: '9.1',
    subject: 'Database lookup',
    types: ['DBLookup'],
    change: 'A returned field has the type of its column, and no longer the one chosen in the step',
    setting: ['KETTLE_COMPATIBILITY_DB_LOOKUP_USE_FIELDS_RETURN_TYPE_CHOSEN_IN_UI', 'Y'],
    touches: has('value/type', /^(?!None$|-$)/i),
  },
  {
    subject: 'Database lookup',
    types: ['DBLookup'],
    change: 'With all rows loaded, another of several rows with one key is found',
    remedy: 'make the key unique, or give an order',
    touches: isOn('cache_load_all'),
  },
  {
    subject: 'Text file input',
    types: ['TextFileInput', 'OldTextFileInput'],
    change: 'An empty String is null, where 5.4 gave an empty text',
    remedy: 'give the field a default, where a script or a database tells the two apart',
    touches: has('field/type', /^String$/i),
  },
  {
    subject: 'Text file output, Concat fields',
    types: ['TextFileOutput', 'TextFileOutputLegacy', 'ConcatFields'],
    change: 'A number without a mask has no blank before it',
    remedy: 'give the field the mask " #;-#", or " #.#;-#.#" for a Number',
    touches: writesNumberWithoutMask,
  },
  {
    subject: 'CSV file input, Text file input',
    types: ['CsvInput', 'TextFileInput'],
    change: 'A byte order mark is no longer a part of the first field',
    remedy: 'expect the field without it',
    touches: (part) => !part.node.isYes('header') && has('encoding', /^UTF-?8$/i)(part),
  },
  {
    subject: 'Filter rows',
    types: ['FilterRows'],
    change: 'Null is no longer less than a value',
    remedy: 'add "OR IS NULL" to the condition',
    touches: has('function', /^<=?$/),
  },
  {
    subject: 'Sort rows',
    types: ['SortRows'],
    change: 'In a descending order nulls come last, and no longer first',
    remedy: 'replace the nulls before sorting',
    touches: has('ascending', /^n$/i),
  },
  {
    subject: 'Group by, Memory group by',
    types: ['GroupBy', 'MemoryGroupBy'],
    change: 'Minimum, concatenation and the count of distinct values skip nulls',
    remedy: 'replace the nulls before grouping',
    touches: has('field/type', /^(MIN|CONCAT|COUNT_DISTINCT)/i),
  },
  {
    subject: 'Row denormaliser',
    types: ['Denormaliser'],
    change: 'A minimum treats nulls in another way',
    remedy: 'filter the nulls out before it',
    touches: has('target_aggregation_type', /^MIN$/i),
  },
  {
    subject: 'Calculator',
    types: ['Calculator'],
    change: '"Remove CR" and "Remove LF" no longer do each other\'s work',
    remedy: 'choose the other of the two',
    touches: has('calc_type', /^REMOVE_(CR|LF)$/i),
  },
  {
    subject: 'String operations',
    types: ['StringOperations'],
    change: "Removing carriage returns and removing line feeds no longer do each other's work",
    remedy: 'choose the other of the two',
    touches: has('remove_special_characters', /^(cr|lf)$|\((CR|LF)\)/i),
  },
  {
    subject: 'Calculator',
    types: ['Calculator'],
    change: 'The working days between two dates can differ by one',
    remedy: 'check the result with -compare',
    touches: has('calc_type', /^DATE_WORKING_DIFF$/i),
  },
  {
    subject: 'Calculator',
    types: ['Calculator'],
    change: 'A product of BigNumbers is exact, and no longer rounded to 16 digits',
    remedy: 'round the result, where the old digits must stay',
    touches: (part) =>
      has('calc_type', /^(MULTIPLY|SQUARE|COMBINATION_1|PERCENT_\d)$/i)(part) &&
      (part.step?.input.arriving?.columns.some(({ type }) => type === 'BigNumber') ?? true),
  },
  {
    subject: 'Text file output, Concat fields',
    types: ['TextFileOutput', 'TextFileOutputLegacy', 'ConcatFields'],
    change: 'A listed date without a format keeps its own mask, and no longer gets the default one',
    remedy: 'give the field the format yyyy/MM/dd HH:mm:ss.SSS',
    touches: ({ node }) =>
      node
        .all('fields/field')
        .some((field) => field.get('type') === 'Date' && !field.get('format')),
  },
  {
    subject: 'Select values',
    types: ['SelectValues'],
    change: 'A Timestamp becomes a number as milliseconds, and no longer as nanoseconds',
    setting: ['KETTLE_TIMESTAMP_NUMBER_CONVERSION_MODE', 'NANOSECONDS'],
    touches: ({ node, step }) =>
      node
        .all('fields/meta')
        .filter((meta) => /^(Integer|Number|BigNumber)$/i.test(meta.get('type')))
        .some((meta) => step?.input.arriving?.find(meta.get('name'))?.type === 'Timestamp'),
  },
  {
    subject: 'JavaScript',
    types: ['ScriptValueMod'],
    change: 'A BigNumber that a script gives keeps its fraction',
    remedy: 'cut the fraction off in the script, where it must go',
    touches: has('field/type', /^BigNumber$/i),
  },
  {
    subject: 'Add constants',
    types: ['Constant'],
    change: 'A field keeps its format for later steps, and no longer gets the default one',
    remedy: 'give the format in the step that writes the field',
    touches: has('field/format', /./),
  },
  {
    subject: 'Excel input',
    types: ['ExcelInput'],
    change: 'The limit counts the rows given, and no longer those of the sheet from its top',
    remedy: 'lower the limit by the rows above the data',
    touches: has('limit', /^[1-9]/),
  },
  {
    subject: 'Null if',
    types: ['NullIf'],
    change:
      "The value for a Date is read with the field's mask, and no longer with the default one",
    remedy: "write the value in the field's mask",
    touches: ({ node, step }) =>
      node
        .all('fields/field')
        .some(
          (field) => (step?.input.arriving?.find(field.get('name'))?.type ?? 'Date') === 'Date',
        ),
  },
  {
    subject: 'Split field to rows',
    types: ['SplitFieldToRows3'],
    change: 'Empty parts at the end of a text give rows too',
    remedy: 'filter the empty parts out after it',
  },
  {
    subject: 'Get file names',
    types: ['GetFileNames'],
    change:
      'A folder without a wildcard gives a row for each file in it, and no longer one for itself',
    remedy: 'name the folder above it, with the name of this one as the wildcard',
    touches: ({ node }) => node.all('file/filemask').some(({ text }) => !text),
  },
  {
    subject: 'Transformation and Job entries',
    types: ['TRANS', 'JOB'],
    change: '"Execute for every input row" runs once, with empty parameters, where there is no row',
    remedy: 'test the number of result rows before it',
    touches: isOn('exec_per_row'),
  },
  {
    subject: 'Transformation entry',
    types: ['TRANS'],
    change:
      "The default of the job's parameter overrules that of the transformation's parameter with the same name",
    remedy: 'rename one of them, or pass the value in the entry',
    touches: overrulesDefault,
  },
  {
    subject: 'Entries that test something',
    types: [
      'SIMPLE_EVAL',
      'EVAL',
      'EVAL_TABLE_CONTENT',
      'EVAL_FILES_METRICS',
      'FILE_EXISTS',
      'FILES_EXIST',
      'FOLDER_IS_EMPTY',
      'TABLE_EXISTS',
      'COLUMNS_EXIST',
      'FILE_COMPARE',
      'FOLDERS_COMPARE',
    ],
    change: 'A job that ends on a test that is false exits with 1, and no longer with 0',
    remedy: 'lead a failure hop from it to a Success entry',
    touches: endsOnFalse,
  },
];

export function remedyOf({ setting, remedy }: KettleChange): string {
  return setting ? `set ${setting.join('=')} in kettle.properties` : (remedy ?? '');
}
