import {
  below,
  columnOf,
  DataError,
  defineStep,
  expanded,
  flag,
  list,
  type Option,
  text,
} from '../../core/engine';
import { fileFieldOptions } from '../shared/file-fields';
import { fileListOption, listFiles, requireAll } from '../../core/files/file-list';
import { defineGuard, defineMend } from '../../core/guards';
import {
  documentFieldOptions,
  documentOptions,
  documentRows,
  sourceOptions,
} from '../shared/document-input';
import { parseJsonDocuments } from '../../formats/json/parse';
import { compileJsonPath, type Found, FUNCTIONS } from '../../formats/json/path';
import { type Json, jsonText, Real } from '../../formats/json/value';
import {
  cellParser,
  type Column,
  Decimal,
  isNumeric,
  type Value,
  wrapInteger,
} from '../../core/values';
import { fileFieldKeys, fileListKeys } from '../shared/injection-keys';
import { UTF8 } from '../../core/values/charset';
import { wholeText } from '../../core/values/decode';

const nullStaysNull = defineMend({
  kind: 'misread-values',
  sentence: 'a JSON null stays null, and does not become an empty text',
});

const skipsScanned = defineMend({
  kind: 'misfit-input',
  sentence: 'a deep scan gives no row for an object that has none of its names',
});

const appliesFunction = defineMend({
  kind: 'ignored-settings',
  sentence: 'a path that ends in a function such as length() gives its value',
});

const unknownFunction = defineGuard<{ path: string }>({
  kind: 'ignored-settings',
  fails: 'start',
  sentence: ({ path }) => `${path} would find nothing; the functions are ${FUNCTIONS.join(', ')}`,
});

/** For a path that ends in a function, Kettle finds nothing. */
function finder(path: string, leafToNull: boolean): (document: Json) => Found {
  const find = compileJsonPath(path, leafToNull);
  if (find.lastFunction === undefined) {
    return find;
  }
  if (!FUNCTIONS.includes(find.lastFunction)) {
    unknownFunction.trip({ path });
    return () => [];
  }
  return (document) => {
    const found = find(document);
    return found.length > 0 && appliesFunction.applies() ? found : [];
  };
}

/** The places in the lists that make rows. Where none does, one gives a row of nulls. */
function rowsAmong(lists: readonly Found[], count: number): Iterable<number> {
  const all = new Array(count).keys();
  if (!lists.some((values) => values.includes(undefined))) {
    return all;
  }
  const found = [...all].filter((at) => lists.some((values) => values[at] !== undefined));
  const kept = found.length > 0 ? found : [0];
  return kept.length === count || skipsScanned.applies() ? kept : new Array(count).keys();
}

/**
 * A value that already has the field's type is taken as it is. Any other is read from its text, by
 * the field's mask.
 */
function jsonConverter(target: Column): (value: Json) => Value {
  const { type, name } = target;
  const parse = cellParser(target, { trim: target.trim });
  return (value) => {
    if (value === null) {
      const inKettle = isNumeric(type) ? null : parse(null);
      return inKettle === null || nullStaysNull.applies() ? null : inKettle;
    }
    if (type === 'Integer' && typeof value === 'number') {
      return value;
    }
    if (type === 'Number' && value instanceof Real) {
      return value.value;
    }
    if (type === 'BigNumber' && value instanceof Decimal) {
      return value;
    }
    if (type === 'Integer' && typeof value === 'bigint') {
      if (wrapInteger(value) === value) {
        return value;
      }
      throw new DataError(`${value} is too large for an Integer; make the field a BigNumber`, {
        field: name,
      });
    }
    return parse(jsonText(value));
  };
}

/** Its variables are replaced, but `$[…]` is not taken for hexadecimal codes. */
const pathOption: Option<string> = {
  ...expanded('path'),
  read: (field, variables) =>
    field
      .get('path')
      .split('$[')
      .map((part) => variables.expand(part))
      .join('$['),
};

export default defineStep({
  title: 'JSON input',
  summary: 'Reads values from JSON by their JSONPath.',
  errorCode: 'JsonInput001',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    files: fileListOption,
    sourceField: text('valueField'),
    fieldNamesUrl: flag('readurl'),
    dropSourceField: flag('removeSourceField'),
    allowMissingPaths: flag('ignoreMissingPath'),
    leafToNull: flag('defaultPathLeafToNull', {
      default: true,
      about: 'an object that lacks the last name gives null',
    }),
    fields: list('fields/field', { ...documentFieldOptions, path: pathOption }),
    ...sourceOptions,
    ...documentOptions,
    ...fileFieldOptions,
  },
  injection: {
    keys: {
      ...fileListKeys,
      ...fileFieldKeys,
      FILE_NAME_OUTPUT: 'include',
      FILE_NAME_FIELDNAME: 'include_field',
      ROW_NUMBER_OUTPUT: 'rownum',
      ROW_NUMBER_FIELDNAME: 'rownum_field',
      ROW_LIMIT: 'limit',
      SOURCE_FIELD_NAME: 'valueField',
      SOURCE_IN_FIELD: 'IsInFields',
      SOURCE_FIELD_IS_FILENAME: 'IsAFile',
      ADD_RESULT_FILE: 'addresultfile',
      READ_SOURCE_AS_URL: 'readurl',
      IGNORE_EMPTY_FILE: 'IsIgnoreEmptyFile',
      DO_NOT_FAIL_IF_NO_FILE: 'doNotFailIfNoFile',
      IGNORE_MISSING_PATH: 'ignoreMissingPath',
      REMOVE_SOURCE_FIELDS: 'removeSourceField',
      ...below('fields/field', {
        FIELD_NAME: 'name',
        FIELD_TYPE: 'type',
        FIELD_FORMAT: 'format',
        FIELD_LENGTH: 'length',
        FIELD_PRECISION: 'precision',
        FIELD_CURRENCY: 'currency',
        FIELD_DECIMAL: 'decimal',
        FIELD_GROUP: 'group',
        FIELD_TRIM_TYPE: 'trim_type',
        FIELD_REPEAT: 'repeat',
        FIELD_PATH: 'path',
      }),
    },
  },
  validate({ options }) {
    for (const { path } of options.fields) {
      compileJsonPath(path, options.leafToNull);
    }
  },
  async open({ options, step }) {
    if (!options.fromField) {
      requireAll(await listFiles(step, options.files));
    }
  },
  prepare({ options, input, step }) {
    const paths = options.fields.map(({ path }) => finder(path, options.leafToNull));
    let lists: Found[] = [];

    /**
     * The paths are evaluated apart and joined by position, so they must find equally many values,
     * or none.
     */
    function rowCount(): number {
      let longest = 0;
      for (const [at, values] of lists.entries()) {
        const { name: field, path } = options.fields[at];
        if (
          values.length > 0 &&
          lists[longest].length > 0 &&
          values.length !== lists[longest].length
        ) {
          const other = `${options.fields[longest].path} finds ${lists[longest].length}`;
          throw new DataError(
            `${path} finds ${values.length} values, but ${other}; read them in two steps`,
            { field },
          );
        }
        if (!options.allowMissingPaths && values.every((value) => (value ?? null) === null)) {
          throw new DataError(`${path} finds nothing; turn on "Ignore missing path" to get null`, {
            field,
          });
        }
        if (values.length > 0) {
          longest = at;
        }
      }
      return lists[longest]?.length || 1;
    }

    return documentRows<number>(options, input, step, {
      rejects: 'input',
      encoding: UTF8,
      fields: options.fields.map((field, at) => {
        const convert = jsonConverter(columnOf(field));
        return {
          column: columnOf(field),
          repeat: field.repeat,
          read: (row) => convert(lists[at][row] ?? null),
        };
      }),
      async *items(source) {
        for (const document of parseJsonDocuments(await wholeText(source ?? '{}'))) {
          lists = paths.map((find) => find(document));
          yield rowsAmong(lists, rowCount());
        }
      },
    });
  },
});
