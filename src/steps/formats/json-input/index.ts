import {
  below,
  columnKeys,
  columnOf,
  type DataError,
  defineStep,
  expanded,
  flag,
  list,
  type Option,
  text,
} from '../../../core/engine';
import { fileFieldOptions } from '../../shared/file-fields';
import { fileListOption, listFiles, requireAll } from '../../../core/files/file-list';
import { defineGuard, defineMend } from '../../../core/guards';
import {
  documentFieldOptions,
  documentOptions,
  documentRows,
  sourceOptions,
} from '../../shared/document-input';
import { parseJsonDocuments } from '../../../formats/json/parse';
import { compileJsonPath, type Found, FUNCTIONS, type JsonPath } from '../../../formats/json/path';
import { JsonStream } from '../../../formats/json/stream';
import type { Json } from '../../../formats/json/value';
import type { Row } from '../../../core/values';
import { RowStore } from '../../../core/engine/spill';
import { fileFieldKeys, fileListKeys } from '../../shared/injection-keys';
import { UTF8 } from '../../../core/values/charset';
import { cellMaker, cellReader } from './cells';
import { Findings, type Search } from './findings';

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
function finder(path: string, find: JsonPath): (document: Json) => Found {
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

const MOST_IN_MEMORY = 2000;

/** The names that lead to the one list whose items all the paths look at. */
function sharedList(paths: readonly JsonPath[]): readonly string[] | undefined {
  const lists = paths.map(({ list, lastFunction }) => (lastFunction ? undefined : list));
  return new Set(lists.map((list) => JSON.stringify(list))).size === 1 ? lists[0] : undefined;
}

/** A damaged file gives no rows, so they wait until its end has been seen. */
async function* rowsOfFile(
  stream: JsonStream,
  list: readonly string[] | undefined,
  search: Search,
): AsyncIterable<Iterable<Row>> {
  const first = new Findings(search);
  const further = new RowStore(MOST_IN_MEMORY);
  let misfit: DataError | undefined;
  try {
    await stream.read(list, first, (document) => {
      if (misfit) {
        return;
      }
      const findings = Findings.of(document, search);
      misfit = findings.misfit();
      for (const row of misfit ? [] : findings.rows()) {
        further.add(row);
      }
    });
    yield first.checkedRows();
    yield further;
    if (misfit) {
      throw misfit;
    }
  } finally {
    first.clear();
    further.clear();
  }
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
        ...columnKeys,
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
    const paths = options.fields.map(({ path }) => compileJsonPath(path, options.leafToNull));
    const list = sharedList(paths);
    const search: Search = {
      allowMissingPaths: options.allowMissingPaths,
      fields: options.fields.map((field, at) => ({
        name: field.name,
        path: field.path,
        find: finder(field.path, paths[at]),
        cellOf: cellMaker(columnOf(field)),
      })),
    };

    return documentRows<Row>(options, input, step, {
      rejects: 'input',
      encoding: UTF8,
      fields: options.fields.map((field, at) => {
        const convert = cellReader(columnOf(field));
        return {
          column: columnOf(field),
          repeat: field.repeat,
          read: (cells) => convert(cells[at]),
        };
      }),
      async *items(source) {
        if (source !== null && typeof source !== 'string') {
          return yield* rowsOfFile(new JsonStream(source), list, search);
        }
        for (const document of parseJsonDocuments(source ?? '{}')) {
          yield Findings.of(document, search).checkedRows();
        }
      },
    });
  },
});
