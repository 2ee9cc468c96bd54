import {
  below,
  choice,
  columnOf,
  DataError,
  defineStep,
  expanded,
  flag,
  list,
  parallelList,
  StartupError,
  text,
} from '../../core/engine';
import { RowStore } from '../../core/engine/spill';
import { fileFieldOptions } from '../shared/file-fields';
import { fileLineOptions } from '../../core/files/file-list';
import {
  documentFieldOptions,
  documentOptions,
  documentRows,
  sourceOptions,
  textParser,
} from '../shared/document-input';
import { localName, XmlReader } from '../../formats/xml/reader';
import { isAttributeAbove, plainDepth, RecordBuilder } from '../../formats/xml/records';
import { rewindTo, TreeBuilder, type TreeNode } from '../../formats/xml/tree';
import { Schemas, validateAsDeclared } from '../../formats/xml/validate';
import { declaration, NODE_STYLE, writeXml } from '../../formats/xml/write';
import { compileXPath } from '../../formats/xml/xpath/compile';
import { nodesOf, stringOf, type XPathValue } from '../../formats/xml/xpath/values';
import { equalsIgnoringCase, isSet, javaFormatter, type Row } from '../../core/values';
import { wholeText } from '../../core/values/decode';

/** What makes a row: a node, or the texts that the fields found in a node that is gone. */
type Item = TreeNode | Row;

/** Each text keeps the piece of the document that it was cut from. */
const MOST_IN_MEMORY = 2000;

function heldText(texts: Row, at: number): string | null {
  const text = texts[at];
  if (text === false) {
    throw new DataError(String(texts[at + 1]));
  }
  return text as string | null;
}

const absolute = (path: string): string => (path.startsWith('/') ? path : `/${path}`);

/** Whether an element stands at a plain path. Kettle compares the names without their prefixes. */
function standsAt(path: string): (element: TreeNode) => boolean {
  const names = path.split('/').filter(Boolean).map(localName).reverse();
  return (element) => {
    let node: TreeNode | undefined = element;
    for (const name of names) {
      if (!node || localName(node.name) !== name) {
        return false;
      }
      node = node.parent;
    }
    return node?.kind === 'document';
  };
}

function markupOf(value: XPathValue): string {
  if (typeof value !== 'object' || value.length === 0) {
    return stringOf(value);
  }
  const [node] = value;
  if (node.kind === 'text') {
    return node.value;
  }
  // Kettle escapes nothing in an attribute that stands alone.
  if (node.kind === 'attribute') {
    return `${node.name}="${node.value}"`;
  }
  return `${node.kind === 'document' ? `${declaration('')}\n` : ''}${writeXml(node, NODE_STYLE)}`;
}

export default defineStep({
  title: 'Get data from XML',
  summary: 'Reads a row for each node that an XPath finds in XML.',
  errorCode: 'GetXMLData001',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    files: parallelList('file', {
      ...fileLineOptions,
      mask: expanded('filemask', { repository: ['filemask', 'file_filemask', 'file_mask'] }),
      exclude: expanded('exclude_filemask', {
        repository: ['exclude_filemask', 'file_exclude_filemask', 'exclude_file_mask'],
      }),
    }),
    sourceField: text('XmlField'),
    fieldNamesUrl: flag('readurl'),
    encoding: expanded('encoding', {
      about: 'for a file that declares none, or UTF-8, and is not UTF-8',
    }),
    loop: expanded('loopxpath'),
    prune: expanded('prunePath', {
      about: 'the elements at this path are dropped once read, so that a large file streams',
    }),
    defaultNamespaces: flag('namespaceaware'),
    ignoreComments: flag('ignorecomments'),
    validating: flag('validating'),
    useTokens: flag('usetoken', {
      about: '@_name- in an XPath stands for the value of an earlier field',
    }),
    fields: list('fields/field', {
      ...documentFieldOptions,
      xpath: expanded('xpath'),
      kind: choice('element_type', ['node', 'attribute'], {
        aliases: { attribut: 'attribute' },
        lenient: true,
      }),
      result: choice('result_type', ['valueof', 'singlenode'], { lenient: true }),
    }),
    ...sourceOptions,
    ...documentOptions,
    ...fileFieldOptions,
  },
  injection: {
    legacy: true,
    keys: {
      FILE_EXTENSION_FIELDNAME: 'extensionFieldName',
      // In Kettle too, this names the field for the file name.
      FILE_PATH_FIELDNAME: 'include_field',
      FILE_SIZE_FIELDNAME: 'sizeFieldName',
      FILE_HIDDEN_FIELDNAME: 'hiddenFieldName',
      FILE_ROOT_URI_FIELDNAME: 'rootUriNameFieldName',
      INCLUDE_ROWNUMBER: 'rownum',
      ROWNUMBER_FIELD: 'rownum_field',
      ROWLIMIT: 'limit',
      LOOP_XPATH: 'loopxpath',
      ENCODING: 'encoding',
      XML_FIELD: 'XmlField',
      IN_FIELD: 'IsInFields',
      IN_FILE: 'IsAFile',
      ADD_RESULT_FILE: 'addresultfile',
      NAMESPACE_AWARE: 'namespaceaware',
      VALIDATE: 'validating',
      USE_TOKENS: 'usetoken',
      IGNORE_EMPTY_FILES: 'IsIgnoreEmptyFile',
      IGNORE_MISSING_FILES: 'doNotFailIfNoFile',
      IGNORE_COMMENTS: 'ignorecomments',
      READ_URL: 'readurl',
      PRUNE_PATH: 'prunePath',
      SHORT_FILE_FIELDNAME: 'shortFileFieldName',
      FILE_MODIFICATION_FIELDNAME: 'lastModificationTimeFieldName',
      FILE_URI_NAME_FIELDNAME: 'uriNameFieldName',
      ...below('file', {
        FILE_PATH: 'name',
        FILE_INCLUDE_MASK: 'filemask',
        FILE_EXCLUDE_MASK: 'exclude_filemask',
        FILE_REQUIRED: 'file_required',
        FILE_INCLUDE_SUBFOLDERS: 'include_subfolders',
      }),
      ...below('fields/field', {
        INPUTFIELD_NAME: 'name',
        INPUTFIELD_TYPE: 'type',
        INPUTFIELD_FORMAT: 'format',
        INPUTFIELD_LENGTH: 'length',
        INPUTFIELD_PRECISION: 'precision',
        INPUTFIELD_CURRENCY: 'currency',
        INPUTFIELD_DECIMAL: 'decimal',
        INPUTFIELD_GROUPING: 'group',
        INPUTFIELD_TRIM_TYPE: 'trim_type',
        INPUTFIELD_REPEAT: 'repeat',
        INPUTFIELD_XPATH: 'xpath',
        INPUTFIELD_ELEMENT_TYPE: 'element_type',
        INPUTFIELD_RESULT_TYPE: 'result_type',
      }),
    },
  },
  validate({ options }) {
    if (!options.loop) {
      throw new StartupError('the loop XPath is empty');
    }
  },
  prepare({ options, input, step }) {
    const { defaultNamespaces, ignoreComments } = options;
    const loop = compileXPath(absolute(options.loop), { defaultNamespaces });
    const prune =
      options.prune.trim() && !options.fromField ? absolute(options.prune.trim()) : undefined;
    const missingIsNull = isSet('KETTLE_XML_MISSING_TAG_YIELDS_NULL_VALUE');
    const schemas = new Schemas(step);
    let current: Row = [];

    // A token becomes a variable, so that a value with a quote in it stays a value.
    const tokenFor = (_: string, name: string): string => {
      const at = options.fields.findIndex((field) => equalsIgnoringCase(field.name, name));
      return at < 0 ? name : `$field${at} `;
    };
    const variable = (name: string): (() => string) | undefined => {
      const at = Number(name.slice('field'.length));
      const format =
        options.useTokens && options.fields[at] && javaFormatter(columnOf(options.fields[at]));
      return format
        ? () => String(format(current[(options.fromField ? input.width : 0) + at] ?? null))
        : undefined;
    };

    const fields = options.fields.map((field, at) => {
      const path =
        field.kind === 'attribute'
          ? field.xpath.replace(/(^|\/)(?!@)(?=[^/]*$)/, '$1@')
          : field.xpath;
      const find = compileXPath(options.useTokens ? path.replace(/@_([^-]*)-/g, tokenFor) : path, {
        defaultNamespaces,
        variable,
      });
      const column = columnOf({ ...field, trim: 'none' });
      const parse = textParser(column, field.trim);
      const textOf = field.result === 'valueof' ? stringOf : markupOf;
      const textIn = (node: TreeNode): string | null => {
        const found = find(node);
        return missingIsNull && typeof found === 'object' && found.length === 0
          ? null
          : textOf(found);
      };
      const read = (item: Item, row: Row): Row[number] => {
        current = row;
        return parse(Array.isArray(item) ? heldText(item, at) : textIn(item));
      };
      const hasTokens = options.useTokens && /@_|\$/.test(path);
      const needsTree = hasTokens || (find.looksOutside && !isAttributeAbove(path));
      return { column, repeat: field.repeat, read, textIn, needsTree };
    });
    const recordDepth =
      prune !== undefined || fields.some(({ needsTree }) => needsTree)
        ? undefined
        : plainDepth(absolute(options.loop));

    /** An XPath that fails does so when its row is due, and so its message ends the texts. */
    function textsIn(record: TreeNode): Row {
      const texts: Row = [];
      try {
        for (const { textIn } of fields) {
          texts.push(textIn(record));
        }
      } catch (error) {
        if (!(error instanceof DataError)) {
          throw error;
        }
        texts.push(false, error.message);
      }
      return texts;
    }

    /** A damaged document gives no rows, so they wait until its end has been seen. */
    async function* recordsOf(
      pieces: AsyncIterable<string>,
      depth: number,
    ): AsyncIterable<RowStore> {
      const held = new RowStore(MOST_IN_MEMORY);
      const builder = new RecordBuilder(depth, { ignoreComments }, (document) => {
        for (const record of nodesOf(loop(document))) {
          held.add(textsIn(record));
        }
      });
      try {
        const reader = new XmlReader(builder);
        for await (const piece of pieces) {
          reader.write(piece);
        }
        reader.end();
        yield held;
      } finally {
        held.clear();
      }
    }

    function* nodesIn(elements: TreeNode[]): Generator<TreeNode> {
      for (const element of elements) {
        const restore = rewindTo(element);
        yield* prune === absolute(options.loop) ? [element] : nodesOf(loop(element));
        restore();
      }
    }

    return documentRows<Item>(options, input, step, {
      fields,
      rejects: 'output',
      repeatsEmptyText: true,
      describesListedOnly: true,
      encoding: 'xml',
      async *items(source, file) {
        if (options.validating && source !== null) {
          source = await wholeText(source);
          await validateAsDeclared(source, file, schemas, step);
        }
        if (recordDepth !== undefined && source !== null && typeof source !== 'string') {
          return yield* recordsOf(source, recordDepth);
        }
        const pruned: TreeNode[] = [];
        const matches = prune === undefined ? undefined : standsAt(prune);
        const builder = new TreeBuilder({
          ignoreComments,
          prune: matches && ((element) => matches(element) && pruned.push(element) > 0),
        });
        for await (const elements of new XmlReader(builder).stream(source, pruned)) {
          yield nodesIn(elements);
        }
        if (prune === undefined) {
          yield nodesOf(loop(builder.document));
        }
      },
    });
  },
});
