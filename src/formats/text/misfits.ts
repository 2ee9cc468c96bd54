/** Text files that do not fit their step's settings, and that Kettle reads on all the same. */
import { quote } from '../../core/errors';
import { defineGuard, defineMend } from '../../core/guards';

export const notPlainText = defineGuard({
  kind: 'misfit-input',
  fails: 'run',
  sentence: () =>
    'it is compressed or a workbook, not plain text; set the compression, or use Excel input',
});

export const unmarkedUtf16 = defineGuard<{ encoding: string }>({
  kind: 'garbled-text',
  fails: 'run',
  sentence: ({ encoding }) =>
    `every second byte is zero, as in UTF-16 without a byte-order mark; set the encoding to ${encoding}`,
});

export const otherSeparator = defineGuard<{ fitting: string; separator: string }>({
  kind: 'misfit-input',
  fails: 'run',
  sentence: ({ fitting, separator }) =>
    `the file is separated by ${quote(fitting)}, not by ${quote(separator)}; set the separator`,
});

export const namesAsData = defineGuard<{ title: string | undefined }>({
  kind: 'misfit-input',
  fails: 'run',
  sentence: ({ title }) =>
    title === undefined
      ? 'the line of field names would be read as data; turn the header option on'
      : `the field names stand below ${quote(title)}, and would be read as data; ` +
        'is that a title above the header?',
});

export const missingColumns = defineGuard<{ names: readonly string[] }>({
  kind: 'misfit-input',
  fails: 'run',
  sentence: ({ names }) =>
    `the header has no column for ${names.map(quote).join(', ')}, which would stay null; ` +
    'correct the file, or remove the field',
});

export const extraCells = defineGuard<{ cell: string }>({
  kind: 'misfit-input',
  fails: 'row',
  sentence: ({ cell }) =>
    `it has more cells than the header, and ${quote(cell)} would be dropped; ` +
    'enclose the values that hold the separator',
});

export const skipsBlankLine = defineMend({
  kind: 'misfit-input',
  sentence: 'a line of only spaces gives no row',
});

export const dropsLastSeparators = defineMend({
  kind: 'misfit-input',
  sentence: 'lines of only separators at the end of a file give no rows',
});

export const matchesByName = defineMend({
  kind: 'misfit-input',
  sentence: "a header that has the fields' names in another order is matched by name",
});

export const undoubles = defineMend({
  kind: 'misfit-input',
  sentence: 'a doubled enclosure means one, although there is an escape character',
});

export const keepsStray = defineMend({
  kind: 'misfit-input',
  sentence: 'text after a closing enclosure stays in its cell, and does not start another',
});
