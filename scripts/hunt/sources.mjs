/** Steps that begin a transformation. Each makes its own data. */
import XLSX from 'xlsx';
import { escapeXml } from './draft.mjs';
import { maskFor, size, table, TEXTS, trimType, TYPES } from './values.mjs';

const ENCODINGS = { 'UTF-8': 'utf8', 'ISO-8859-1': 'latin1' };
const PLAIN_TYPES = TYPES.filter((type) => type !== 'Binary' && type !== 'Timestamp');

function dataGrid(draft) {
  const { columns, rows } = table(draft);
  draft.add('DataGrid', {
    fields: { field: columns },
    data: { line: rows.map((item) => ({ item })) },
  });
}

function delimitedFile(draft, { columns, rows }, { separators, mayEndBare }) {
  const separator = draft.pick(separators);
  const enclosure = draft.pick(['"', '"', "'"]);
  const encoding = draft.pick(Object.keys(ENCODINGS));
  const header = draft.chance();
  const cell = (text) =>
    text.includes(separator) || text.includes(enclosure) || draft.chance(15)
      ? enclosure + text.replaceAll(enclosure, enclosure + enclosure) + enclosure
      : text;
  const lines = rows.map((row) => row.map(cell).join(separator));
  if (header) {
    lines.unshift(columns.map(({ name }) => name).join(separator));
  }
  const end = draft.pick(['\n', '\r\n']);
  const content = Buffer.from(
    lines.join(end) + (mayEndBare && draft.chance(30) ? '' : end),
    ENCODINGS[encoding],
  );
  return { path: draft.file('csv', content), settings: { separator, enclosure, encoding, header } };
}

function csvInput(draft) {
  const data = table(draft);
  const isNumbered = draft.chance(30);
  // 5.4 does not number a last line that has no line end.
  const style = { separators: [';', ',', '\t', '|'], mayEndBare: !isNumbered };
  const { path, settings } = delimitedFile(draft, data, style);
  const field = data.columns.map((column) => ({ ...column, trim_type: trimType(draft) }));
  draft.add('CsvInput', {
    filename: path,
    ...settings,
    buffer_size: 50000,
    newline_possible: draft.chance(),
    rownum_field: isNumbered ? draft.newField('Integer') : '',
    fields: { field },
  });
}

function textFileInput(draft) {
  const data = table(draft);
  const isFixed = draft.chance(25);
  const width = 32;
  const padded = (row) => row.map((text) => text.padEnd(width)).join('');
  const { path, settings } = isFixed
    ? { path: draft.file('txt', data.rows.map(padded).join('\n')), settings: { encoding: 'UTF-8' } }
    : delimitedFile(draft, data, { separators: [';', ',', '\t', '||'], mayEndBare: true });
  const field = data.columns.map((column, at) => ({
    ...column,
    position: isFixed ? at * width : -1,
    length: isFixed ? width : column.length,
    trim_type: isFixed ? 'both' : trimType(draft),
    repeat: draft.chance(20),
    nullif: draft.pick(['', '', '', '7', 'a']),
    // Without a default, 5.4 gives an empty text for null.
    ifnull: column.type === 'String' ? '-' : '',
  }));
  const filter = {
    filter_string: draft.pick(['a', '1', '0']),
    filter_position: draft.pick([-1, 0, 1]),
    filter_is_last_line: draft.chance(20),
    filter_is_positive: draft.chance(30),
  };
  draft.add('TextFileInput', {
    ...settings,
    file: { name: path, filemask: '', type: isFixed ? 'Fixed' : 'CSV', compression: 'None' },
    nr_headerlines: draft.pick([1, 1, 2]),
    footer: draft.chance(20),
    nr_footerlines: draft.pick([1, 2]),
    noempty: draft.chance(),
    format: 'mixed',
    limit: draft.pick([0, 0, 0, 4]),
    date_format_lenient: true,
    filters: { filter: draft.chance(20) ? filter : undefined },
    rownum: true,
    rownum_field: draft.newField('Integer'),
    fields: { field },
  });
}

const CELLS = {
  text: (dice) => ({ t: 's', v: dice.pick(TEXTS) }),
  digits: (dice) => ({ t: 's', v: dice.pick(['7', '007', '-12', '0']) }),
  number: (dice) => ({ t: 'n', v: dice.pick([0, 1, -2.5, 0.125, 1234.565, 1e10, 20210304]) }),
  date: (dice) => ({ t: 'n', v: dice.pick([44259, 44283.5, 36526.75, 61]), z: 'm/d/yy h:mm' }),
  truth: (dice) => ({ t: 'b', v: dice.chance() }),
};

const CELL_TYPES = {
  text: ['String', 'String', 'Boolean'],
  digits: ['String', 'Integer', 'Number', 'BigNumber'],
  number: ['Number', 'Number', 'Integer', 'BigNumber', 'String', 'Boolean'],
  date: ['Date', 'Date', 'String', 'Integer'],
  truth: ['Boolean', 'String'],
};

function excelInput(draft) {
  const kinds = ['text', ...draft.some(Object.keys(CELLS), 5), 'number'];
  const [startrow, startcol] = [draft.below(3), draft.below(2)];
  const rows = Array.from({ length: 4 + draft.below(6) }, () => {
    const gaps = draft.chance(12) ? 100 : 12;
    return kinds.map((kind) => (draft.chance(gaps) ? undefined : CELLS[kind](draft)));
  });
  const book = XLSX.utils.book_new();
  const sheet = XLSX.utils.aoa_to_sheet(rows, { origin: { r: startrow, c: startcol } });
  XLSX.utils.book_append_sheet(book, sheet, 'Data');
  const content = XLSX.write(book, { type: 'buffer', bookType: 'biff8', bookSST: true });
  const field = kinds.map((kind) => {
    const type = draft.pick(CELL_TYPES[kind]);
    const own = { trim_type: trimType(draft), repeat: draft.chance(20) };
    const format =
      type === 'String' ? maskFor(draft, { number: 'Number', date: 'Date' }[kind]) : '';
    return { name: draft.newField(type), type, format, ...size(draft), ...own };
  });
  draft.add('ExcelInput', {
    file: { name: draft.file('xls', content), filemask: '' },
    spreadsheet_type: draft.pick(['JXL', 'POI']),
    sheets: { sheet: { name: 'Data', startrow, startcol } },
    header: draft.chance(),
    noempty: draft.chance(),
    stoponempty: draft.chance(25),
    sheetfield: draft.chance(30) ? draft.newField('String') : '',
    sheetrownumfield: draft.chance() ? draft.newField('Integer') : '',
    rownumfield: draft.chance() ? draft.newField('Integer') : '',
    fields: { field },
  });
}

function getXmlData(draft) {
  const { columns, rows } = table(draft, PLAIN_TYPES);
  const child = (text, at) => {
    if (text === '') {
      return draft.pick(['', `<c${at}/>`]);
    }
    const body = draft.chance(20) ? `<![CDATA[${text}]]>` : escapeXml(text);
    return `<c${at} v="${escapeXml(text)}">${body}</c${at}>`;
  };
  const items = rows.map((row) => `<row>${row.map(child).join('\n')}</row>`);
  const field = columns.map((column, at) => {
    const paths = [`c${at}`, `c${at}/@v`, `*[name() = 'c${at}']`, `../row[1]/c${at}`];
    return {
      ...column,
      xpath: draft.pick(paths),
      element_type: 'node',
      result_type: column.type === 'String' && draft.chance(15) ? 'singlenode' : 'valueof',
      trim_type: trimType(draft),
      repeat: draft.chance(20),
    };
  });
  draft.add('getXMLData', {
    file: { name: draft.file('xml', `<rows>${items.join('\n')}</rows>`), filemask: '' },
    encoding: 'UTF-8',
    loopxpath: draft.pick(['/rows/row', '//row', '/rows/row[position() > 1]', '/rows/*[c0]']),
    limit: draft.pick([0, 0, 3]),
    rownum: true,
    rownum_field: draft.newField('Integer'),
    fields: { field },
  });
}

/** PostgreSQL's types, each with the type that Kettle gives it and some literals. */
const COLUMNS = [
  ['varchar(20)', 'String', TEXTS],
  ['char(12)', 'String', TEXTS],
  ['text', 'String', [...TEXTS, '']],
  ['smallint', 'Integer', ['0', '-7', '300']],
  ['bigint', 'Integer', ['1', '9007199254740993', '-25']],
  ['numeric(9)', 'Integer', ['0', '12', '-100']],
  ['numeric(10,2)', 'Number', ['0', '1.005', '-2.5', '1234.56']],
  ['numeric(30,10)', 'BigNumber', ['0', '1.5', '12345678901234567890.123456789']],
  ['numeric', 'BigNumber', ['0.00', '1.50', '-7']],
  // The driver widens an inexact real in another way from a statement's fifth use on.
  ['real', 'Number', ['0.25', '1.5', '-3']],
  ['float8', 'Number', ['0.1', '1e10', '-0.004']],
  ['boolean', 'Boolean', ['t', 'f']],
  ['date', 'Date', ['2021-03-28', '1900-01-01', '9999-12-31']],
  ['time', 'Date', ['00:00', '12:34:56']],
  ['timestamp', 'Timestamp', ['2021-10-31 02:30:00.123456', '1969-12-31 23:59:59.5']],
  ['timestamptz', 'Timestamp', ['2021-03-28 01:00+00', '2000-01-01 00:00:00.25-05:30']],
  ['bytea', 'Binary', ['abc', '7']],
];

/** A query that needs no table. */
export function valuesQuery(draft) {
  const columns = [COLUMNS[0], ...draft.some(COLUMNS, 6)];
  const literal = ([sqlType, , texts]) => {
    const text = draft.chance(12) ? 'null' : `'${draft.pick(texts).replaceAll("'", "''")}'`;
    return `cast(${text} as ${sqlType})`;
  };
  const rows = [1, 2, 3, 4].map((id) => `(${id}, ${columns.map(literal).join(', ')})`);
  const names = ['Integer', ...columns.map(([, type]) => type)].map((type) => draft.newField(type));
  return { select: `select * from (values ${rows.join(', ')}) t (${names})`, key: names[0] };
}

function tableInput(draft) {
  const { select, key } = valuesQuery(draft);
  draft.add('TableInput', {
    connection: draft.connection.name,
    sql: `${select} order by ${key}`,
    limit: draft.pick([0, 0, 3]),
  });
}

export const SOURCES = [dataGrid, dataGrid, csvInput, textFileInput, excelInput, getXmlData];
export const DATABASE_SOURCES = [tableInput];
