import {
  columnOf,
  defineStep,
  ignored,
  integer,
  list,
  parallelList,
  quote,
  StartupError,
  text,
} from '../../core/engine';
import { fileLineOptions } from '../../core/files/file-list';
import {
  documentFieldOptions,
  documentOptions,
  documentRows,
  textParser,
} from '../shared/document-input';
import { positionsOption } from './shared/field-options';
import { XmlReader } from '../../formats/xml/reader';
import { TreeBuilder, type TreeNode } from '../../formats/xml/tree';
import { equalsIgnoringCase, toInt } from '../../core/values';

const childrenNamed = (node: TreeNode | undefined, name: string): TreeNode[] =>
  node?.children.filter(
    (child) => child.kind === 'element' && equalsIgnoringCase(child.name, name),
  ) ?? [];

/** Of mixed content, only the first text counts. */
const firstText = (node: TreeNode | undefined): string | null =>
  node?.children.find(({ kind }) => kind === 'text' || kind === 'cdata')?.value ?? null;

/**
 * Positions look like `E=line/2` for an element, `A=id` for an attribute and `R=order` for the
 * row's own text.
 */
function finder(positions: readonly string[]): (item: TreeNode) => string | null {
  const moves = positions.map((position) => {
    const match = /^\s*([EAR])\s*=\s*([^/]*?)\s*(?:\/(.*))?$/i.exec(position);
    if (!match) {
      throw new StartupError(`the position ${quote(position)} starts with none of E=, A= and R=`);
    }
    return {
      kind: match[1].toUpperCase(),
      name: match[2],
      index: Math.max(1, toInt(match[3], 1)) - 1,
    };
  });
  return (item) => {
    let node: TreeNode | undefined = item;
    for (const { kind, name, index } of moves) {
      if (kind === 'A') {
        return node?.attribute(name) ?? null;
      }
      if (kind === 'E') {
        node = childrenNamed(node, name).at(index);
      } else if (firstText(node) !== null) {
        break;
      }
    }
    return moves.length > 0 ? firstText(node) : null;
  };
}

export default defineStep({
  title: 'XML input',
  summary: 'Reads a row for each repeated element of an XML file, by positions.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    files: parallelList('file', { name: fileLineOptions.name, mask: fileLineOptions.mask }),
    baseUri: ignored('file_base_uri', 'external entities are never read'),
    ignoreEntities: ignored('ignore_entities', 'external entities are never read'),
    namespaceAware: ignored('namespace_aware', 'names are compared as they are written'),
    path: list('positions/position', { name: text('.', { repository: 'input_position' }) }),
    skip: integer('skip', 0, { about: 'rows to pass over in each file' }),
    fields: list('fields/field', {
      ...documentFieldOptions,
      positions: positionsOption,
    }),
    ...documentOptions,
  },
  validate({ options }) {
    if (options.path.length === 0) {
      throw new StartupError('the location of the repeated element is empty');
    }
  },
  prepare({ options, input, step }) {
    // Kettle stops one row before the limit.
    const limit = options.limit > 1 ? options.limit - 1 : options.limit;
    return documentRows<TreeNode>({ ...options, limit, addToResult: true }, input, step, {
      encoding: 'xml',
      repeatsEmptyText: true,
      fileNameColumn: { length: 100 },
      fields: options.fields.map((field) => {
        const find = finder(field.positions);
        const parse = textParser(columnOf(field), field.trim);
        return { column: columnOf(field), repeat: field.repeat, read: (item) => parse(find(item)) };
      }),
      async *items(source) {
        const builder = new TreeBuilder();
        yield* new XmlReader(builder).stream<TreeNode>(source, []);
        const found = options.path.reduce(
          (nodes, { name }) => childrenNamed(nodes[0], name),
          [builder.document],
        );
        yield (options.path.length > 1 ? found : found.map(() => builder.document)).slice(
          options.skip,
        );
      },
    });
  },
});
