import { describe, expect, test } from '@jest/globals';
import fs from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { parseXml } from '../../../src/core/model/xml';
import { steps } from '../../../src/steps';
import { placesOf } from '../../../src/steps/flow/meta-inject/places';
import { attributeTags, dbStep, onDatabases, words } from '../../support/databases';
import { grid, step, type Tags, texts, transformation } from '../../support/definitions';
import { injecting, type Keys, rowsAfter } from '../../support/injection';
import { ROOT, Sandbox } from '../../support/sandbox';

const it = (type: string, tags: Tags = {}) => step('it', type, tags);
const fed = (source: Tags, type: string, tags?: Tags) => transformation([source, it(type, tags)]);
const alone = (type: string, tags?: Tags) => transformation([it(type, tags)]);

/** The saved XML of a step, as a function from a path to its texts. */
async function savedAfter(type: string, keys: Keys, tags?: Tags) {
  const box = new Sandbox({ 'template.ktr': alone(type, tags) });
  const saving = injecting(keys, { target_file: '${DIR}/saved.ktr', no_execution: true });
  expect((await box.run(saving)).errors).toEqual([]);
  return parseXml(box.read('saved.ktr'), 'saved.ktr').find('step')!;
}

test('every key leads to a tag that its type declares', async () => {
  const astray: string[] = [];
  let seen = 0;
  for (const [id, load] of Object.entries(steps)) {
    const { injection, options } = (await load()).default;
    const paths = placesOf(options).map(({ path }) => path);
    const tags = Object.values(injection?.keys ?? {}).flatMap((key) => {
      if (typeof key === 'string') {
        return key;
      }
      return 'tag' in key ? key.tag : [];
    });
    const wanted = [...tags, ...Object.keys(injection?.newItems ?? {})];
    astray.push(...wanted.filter((tag) => !paths.includes(tag)).map((tag) => `${id}: ${tag}`));
    seen += tags.length;
  }
  expect(astray).toEqual([]);
  expect(seen).toBeGreaterThan(900);
});

describe('mappings', () => {
  const sorted = fed(texts('b', 'a'), 'SortRows', { fields: { field: { name: 's' } } });
  const run = (mapping: Tags, strict = false) =>
    new Sandbox({ 'template.ktr': sorted }).run(injecting({}, { mappings: { mapping } }), {
      strict,
    });
  const constant = { target_step_name: 'it', target_attribute_key: 'NAME', source_field: 's' };

  test('an unknown key is refused by name', async () => {
    const { errors } = await run({ ...constant, target_attribute_key: 'SORT_ASCENDIN' });
    expect(errors[0]).toContain(
      'the injection key SORT_ASCENDIN of the step "it" (SortRows) is not supported; ' +
        'did you mean SORT_ASCENDING?',
    );
  });

  test('a type without keys is refused by name', async () => {
    const box = new Sandbox({ 'template.ktr': alone('Dummy') });
    const { errors } = await box.run(injecting({ NAME: 'a' }));
    expect(errors[0]).toContain('injecting into the step "it" of type Dummy is not supported');
  });

  test('the keys of Kettle 4.1 are passed over with a warning', async () => {
    expect(await run({ ...constant, target_attribute_key: 'name' })).toMatchObject({
      success: true,
      log: expect.stringContaining('the key name of the step "it" is out of date'),
    });
  });

  test.each([
    [{ target_step_name: 'gone' }, 'has no step "gone"'],
    [{ source_step: 'gone' }, 'no hop comes from a step "gone"'],
  ])('%j draws a warning, and fails under -strict', async (stale, message) => {
    const text = expect.stringContaining(message);
    expect(await run({ ...constant, ...stale })).toMatchObject({ success: true, log: text });
    expect(await run({ ...constant, ...stale }, true)).toMatchObject({ errors: [text] });
  });

  test('rows stream through the template, and a constant goes into each item', async () => {
    const mapping = [
      { target_step_name: 'it', target_attribute_key: 'SORT_ASCENDING', source_field: 'N' },
      { ...constant, source_step: 'keys', source_field: 'key' },
    ];
    const keys = grid('keys', { key: 'String' }, [['id'], ['word']]);
    const rows = words([
      [1, 'a'],
      [2, 'a'],
      [1, 'b'],
    ]);
    const call = step('call', 'MetaInject', {
      filename: '${DIR}/template.ktr',
      mappings: { mapping },
      source_step: 'it',
      stream_source_step: 'rows',
      stream_target_step: 'feed',
    });
    const sort = { fields: { field: { name: 'n', ascending: true } } };
    const box = new Sandbox({ 'template.ktr': fed(step('feed', 'Injector'), 'SortRows', sort) });
    const main = transformation([rows, keys, call], ['rows > call', 'keys > call']);
    const { output } = await box.run(main, { tap: 'call' });
    expect(output.map(({ id, word }) => `${id}${word}`)).toEqual(['2a', '1b', '1a']);
  });
});

describe('values', () => {
  const ascending = async (values: unknown[]) => {
    const saved = await savedAfter('SortRows', { SORT_ASCENDING: values });
    return saved.all('fields/field').map((field) => field.get('ascending'));
  };

  test('yes, true and numbers but 0 set a flag', async () => {
    expect(await ascending(['Yes', 'TRUE', 'y', 'T', '1'])).toEqual(['Y', 'Y', 'Y', 'N', 'N']);
    expect(await ascending([2, 0])).toEqual(['Y', 'N']);
  });

  test('only Y truncates a table, and a period sets both of its flags', async () => {
    const keys = { TRUNCATE_TABLE: 'true', PARTITION_DATA_PER: ['day'] };
    const saved = await savedAfter('TableOutput', keys, { partitioning_monthly: true });
    const tags = ['truncate', 'partitioning_daily', 'partitioning_monthly'];
    expect(tags.map((tag) => saved.get(tag))).toEqual(['N', 'Y', 'N']);
  });

  test('an added sort key ignores case, and an added field does not repeat', async () => {
    const sorting = { NAME: ['s'], SORT_ASCENDING: 'Y' };
    expect(await rowsAfter(fed(texts('B', 'a'), 'SortRows'), sorting)).toEqual(['a', 'B']);
    const xml = fed(texts('<r><i><a>1</a></i><i/></r>'), 'getXMLData', {
      IsInFields: true,
      XmlField: 's',
      loopxpath: '/r/i',
    });
    const rows = await rowsAfter(xml, { INPUTFIELD_NAME: ['a'], INPUTFIELD_XPATH: ['a'] });
    expect(rows.map((row) => row.split('|')[1])).toEqual(['1', '']);
  });

  test.each([
    ['TextFileInput', ['new', 'b'], '"'],
    ['OldTextFileInput', ['new'], ''],
  ])('%s treats lists and empty values its own way', async (type, names, enclosure) => {
    const template = { enclosure: '"', file: { name: ['a', 'b'] } };
    const saved = await savedAfter(type, { FILENAME: ['new'], ENCLOSURE: [null] }, template);
    expect(saved.all('file/name').map(({ text }) => text)).toEqual(names);
    expect(saved.get('enclosure')).toBe(enclosure);
  });

  test.each([
    ['MemoryGroupBy', 'AGGREGATETYPE', 13, 'fields/field/type', 'STD_DEV'],
    ['AnalyticQuery', 'OUTPUT.AGGREGATE_TYPE', 1, 'fields/field/type', 'LAG'],
    ['ExcelOutput', 'HEADER_FONT_COLOR', 3, 'custom/header_font_color', 'red'],
    ['ExcelOutput', 'ROW_FONT_NAME', 'times', 'custom/row_font_name', 'times'],
    ['FixedInput', 'FILE_TYPE_CODE', 'unix (1 byte)', 'file_type', 'UNIX'],
    ['OraBulkLoader', 'FIELD_TABLE', 'ID', 'mapping/stream_name', 'ID'],
    ['S3CSVINPUT', 'INPUT_NAME', 'id', 'fields/field/name', 'id'],
  ])('%s saves %s %j', async (type, key, value, path, text) => {
    expect((await savedAfter(type, { [key]: [value] })).get(path)).toBe(text);
  });

  test('a line end chooses the format of a text file', async () => {
    expect((await savedAfter('TextFileOutput', { NEW_LINE: '\r\n' })).get('format')).toBe('DOS');
  });

  test('a fact of Get system info may be its code, label or name', async () => {
    const codes = {
      'system date (fixed)': 'system date (fixed)',
      'Yesterday 23:59:59': 'yesterday end',
      'First day of last quarter 00:00:00': 'prev quarter start',
      'Last day of next week 23:59:59 (US)': 'next week end us',
      'Last working day of last week 23:59:59': 'last week open end',
      'Previous job entry nr lines read ': 'previous result nr lines read',
      TYPE_SYSTEM_INFO_PREV_MONTH_END: 'last month end',
      TYPE_SYSTEM_INFO_ARGUMENT_02: 'command line argument 2',
      TYPE_SYSTEM_INFO_COPYNR: 'copy of step',
    };
    const saved = await savedAfter('SystemInfo', { FIELD_TYPE: Object.keys(codes) });
    expect(saved.all('fields/field').map((field) => field.get('type'))).toEqual(
      Object.values(codes),
    );
  });
});

describe('a filled template runs', () => {
  const other = grid('other', { s: 'String' }, [['<b/>']]);
  const joining = (type: string, first: Tags) =>
    transformation([first, other, it(type)], ['in > it', 'other > it']);
  const JAVA = `public boolean processRow(StepMetaInterface m, StepDataInterface d)
      throws KettleException {
    Object[] r = getRow();
    if (r == null) { setOutputDone(); return false; }
    r = createOutputRow(r, data.outputRowMeta.size());
    get(Fields.Out, "tag").setValue(r, getParameter("TAG"));
    putRow(data.outputRowMeta, r);
    return true;
  }`;
  const javaClass = { class_type: 'TRANSFORM_CLASS', class_name: 'Processor' };
  const stock = gunzipSync(
    fs.readFileSync(`${ROOT}/fixtures/conformance/formats/access-input/stock.mdb.gz`),
  );

  test.each<[string, string, Keys, string[]]>([
    [
      'String operations',
      fed(texts(' a1 '), 'StringOperations'),
      { FIELD_IN_STREAM: ['s'], TRIM_TYPE: 'both', LOWER_UPPER: 'upper', DIGITS: ['remove'] },
      ['A'],
    ],
    [
      'Split field to rows',
      fed(texts('a,b'), 'SplitFieldToRows3'),
      { FIELD_TO_SPLIT: 's', DELIMITER: [','], NEW_FIELD_NAME: 'part' },
      ['a,b|a', 'a,b|b'],
    ],
    [
      'Add a checksum',
      fed(texts('a'), 'CheckSum'),
      { TYPE: 'MD5', RESULT_FIELD: 'sum', RESULT_TYPE: [1], COMPATIBILITY_MODE: 'N' },
      ['a|0cc175b9c0f1b6a831c399e269772661'],
    ],
    [
      'Java expression',
      fed(texts('abc'), 'Janino', { formula: { field_name: 'old', formula_string: '1' } }),
      { NEW_FIELDNAME: ['n'], JAVA_EXPRESSION: ['s + "!"'], VALUE_TYPE: ['String'] },
      ['abc|abc!'],
    ],
    [
      'Java class',
      fed(texts('a'), 'UserDefinedJavaClass', { definitions: { definition: javaClass } }),
      {
        CLASS_SOURCE: [JAVA],
        FIELD_NAME: ['tag'],
        TAG: ['TAG'],
        VALUE: ['x'],
        CLEAR_RESULT_FIELDS: 'no',
      },
      ['a|x'],
    ],
    [
      'JSON output',
      fed(texts('a'), 'JsonOutput', { operation_type: 'writetofile' }),
      {
        OPERATION: ['Output value'],
        OUTPUT_VALUE: ['json'],
        JSON_BLOC_NAME: ['all'],
        NR_ROWS_IN_BLOC: [1],
        JSON_FIELDNAME: ['s'],
        JSON_ELEMENTNAME: ['name'],
      },
      ['a|{"all":[{"name":"a"}]}'],
    ],
    [
      'Data grid',
      transformation([grid('it', { old: 'Date' }, [[null]])]),
      { NAME: ['n', 's'], TYPE: ['Integer', 'String'], DATA_VALUE: ['01', 'a', '2', null, '3'] },
      ['1|a', '2|'],
    ],
    [
      'Data validator',
      transformation(
        [texts('abc', 'a', ''), step('bad', 'Dummy'), it('Validator')],
        ['in > it', 'it > bad'],
        {
          step_error_handling: {
            error: { source_step: 'it', target_step: 'bad', is_enabled: true },
          },
        },
      ),
      { NAME: ['short'], FIELD_NAME: ['s'], MAX_LENGTH: [2], DATA_TYPE: 'String' },
      ['a', ''],
    ],
    [
      'Multiway merge join',
      joining('MultiwayMergeJoin', texts('<a/>', '<b/>')),
      { JOIN_TYPE: 'INNER', INPUT_STEPS: ['in', 'other'], KEY_FIELDS: ['s', 's'] },
      ['<b/>|<b/>'],
    ],
    [
      'Fixed file input',
      alone('FixedInput'),
      {
        FILENAME: ['${DIR}/fixed.txt'],
        LINE_WIDTH: [3],
        LINE_FEED_PRESENT: ['Y'],
        NAME: ['n', 's'],
        TYPE: ['Integer', 'String'],
        WIDTH: [2, 1],
      },
      ['1|a', '2|b'],
    ],
    [
      'GZIP CSV input',
      alone('ParallelGzipCsvInput'),
      { FILENAME: ['${DIR}/a.gz'], DELIMITER: [':'], FIELD_NAME: ['a', 'b'], FIELD_IGNORE: ['Y'] },
      ['1|2'],
    ],
    [
      'Access input',
      alone('AccessInput'),
      {
        FILENAME: ['${DIR}/stock.mdb'],
        TABLENAME: ['stock'],
        ROW_LIMIT: [1],
        FIELD_NAME: ['a'],
        FIELD_COLUMN: ['name'],
      },
      ['Zoë'],
    ],
    [
      'Add XML',
      fed(texts('a'), 'AddXML'),
      {
        VALUE_NAME: 'xml',
        ROOT_NODE: 'r',
        OMIT_XML_HEADER: 'true',
        OUTPUT_FIELD_NAME: ['s'],
        OUTPUT_ATTRIBUTE: 'yes',
      },
      ['a|<r s="a"/>'],
    ],
    [
      'XML join',
      joining('XMLJoin', texts('<a/>')),
      {
        TARGET_XML_STEP: 'in',
        TARGET_XML_FIELD: 's',
        TARGET_XPATH: '/a',
        SOURCE_XML_STEP: 'other',
        SOURCE_XML_FIELD: 's',
        VALUE_XML_FIELD: 'xml',
        OMIT_XML_HEADER: 'Y',
      },
      ['<a/>|<a><b/></a>'],
    ],
    [
      'Metadata injection',
      fed(texts('-'), 'MetaInject', {
        mappings: { mapping: { target_step_name: 'it', target_attribute_key: 'OLD' } },
      }),
      {
        FILE_NAME: '${DIR}/inner.ktr',
        SOURCE_STEP_NAME: 'it',
        MAPPING_SOURCE_STEP: ['in', null],
        MAPPING_SOURCE_FIELD: ['s', 'unfinished'],
        MAPPING_TARGET_STEP: ['it', 'it'],
        MAPPING_TARGET_FIELD: ['DELIMITER', 'FIELD_TO_SPLIT'],
      },
      ['a-b|a', 'a-b|b'],
    ],
  ])('%s', async (_, template, keys, rows) => {
    const box = new Sandbox({
      'fixed.txt': '01a\n02b\n',
      'a.gz': gzipSync('1:2\n'),
      'stock.mdb': stock,
      'inner.ktr': fed(texts('a-b'), 'SplitFieldToRows3', { splitfield: 's', newfield: 'part' }),
    });
    expect(await rowsAfter(template, keys, box)).toEqual(rows);
  });
});

onDatabases(['postgres', 'mysql'], (db) => {
  const run = (before: Tags[], type: string, keys: Keys, tags: Tags = {}) => {
    const attributes = attributeTags({ CUSTOM_URL: db.url });
    const connection = { name: 'db', type: 'GENERIC', attributes };
    const template = transformation([...before, dbStep('it', type, tags)], undefined, {
      connection,
    });
    return rowsAfter(template, keys, db.sandbox);
  };
  const rows = words([
    [7, 'a'],
    [8, 'b'],
  ]);

  db.test('the bulk loader', async () => {
    const table = await db.table('n int, s varchar(9)');
    if (db.kind === 'postgres') {
      const keys = { TABLE: [table], FIELDNAME: ['s', 'n'], STREAMNAME: ['word', 'id'] };
      await run([rows], 'PGBulkLoader', keys);
    } else {
      const keys = { TABLE_NAME: table, FIELD_TABLE: ['s', 'n'], FIELD_STREAM: ['word', 'id'] };
      await run([rows], 'MySQLBulkLoader', keys);
    }
    expect(await db.rows(`select * from ${table} order by n`)).toEqual(['7|a', '8|b']);
  });

  db.test('Combination lookup', async () => {
    const keys = {
      TABLE_NAME: await db.table('tk int, s varchar(9)', "5, 'b'"),
      KEY_FIELDS: ['word'],
      KEY_LOOKUP: ['s'],
      TECHNICAL_KEY_FIELD: 'tk',
      REPLACE_FIELDS: 'true',
    };
    expect(await run([rows], 'CombinationLookup', keys)).toEqual(['7|6', '8|5']);
  });

  db.test('Dimension lookup', async () => {
    const table = await db.table('tk int, v int, since TIME, till TIME, n int, s varchar(9)');
    await run([rows], 'DimensionLookup', {
      TARGET_TABLE: table,
      UPDATE_DIMENSION: 'Y',
      TECHNICAL_KEY_FIELD: 'tk',
      VERSION_FIELD: 'v',
      DATE_RANGE_START_FIELD: 'since',
      DATE_RANGE_END_FIELD: 'till',
      USE_ALTERNATIVE_START_DATE: 'Y',
      ALTERNATIVE_START_OPTION: 'Empty (null) value',
      KEY_STREAM_FIELDNAME: ['id'],
      KEY_DATABASE_FIELDNAME: ['n'],
      STREAM_FIELDNAME: ['word'],
      DATABASE_FIELDNAME: ['s'],
      UPDATE_TYPE: 'Insert',
    });
    expect(await db.rows(`select n, s, since from ${table} where tk > 0 order by tk`)).toEqual([
      '7|a|null',
      '8|b|null',
    ]);
  });

  db.test('Execute row SQL, and Get table names', async () => {
    const keys = { CONNECTION_NAME: 'db', SQL_FIELD_NAME: ['s'] };
    await run([texts('create table made (n int)')], 'ExecSQLRow', keys, { connection: '' });
    const naming = { INCLUDETABLE: 'Y', TABLENAMEFIELDNAME: ['name'] };
    expect(await run([], 'GetTableNames', naming)).toContain('made');
  });
});
