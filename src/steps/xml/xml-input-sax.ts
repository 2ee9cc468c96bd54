import {
  columnOf,
  defineStep,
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
import { type Attributes, type XmlHandler, XmlReader } from '../../formats/xml/reader';
import { equalsIgnoringCase, toInt } from '../../core/values';

type Cells = (string | null)[];

/**
 * `Ep=line/2` is a `line` that is the second child, `Ea=line/sku:a` one with that attribute, and
 * `A=id` an attribute.
 */
interface Position {
  readonly kind: string;
  readonly name: string;
  readonly number: number;
  readonly attribute?: string;
  readonly value?: string;
}

/** The elements that lead to fields, below the one that makes a row. */
interface Branch {
  readonly position?: Position;
  readonly branches: Branch[];
  readonly texts: number[];
  readonly attributes: [field: number, name: string][];
}

function positionOf(code: string): Position {
  const match = /^\s*(?:(Ep|A)\s*=\s*([^/]*)(?:\/(.*))?|(Ea)\s*=\s*([^/]*)\/([^:]*):(.*))$/i.exec(
    code.trimEnd(),
  );
  if (!match) {
    throw new StartupError(
      `the position ${quote(code)} has none of the forms Ep=name/1, Ea=name/id:1 and A=name`,
    );
  }
  const kind = match[1] ?? match[4];
  const name = match[2] ?? match[5];
  return {
    kind: kind.toLowerCase(),
    name,
    number: Math.max(1, toInt(match[3], 1)),
    attribute: match[6],
    value: match[7],
  };
}

function branchesOf(fields: readonly (readonly Position[])[]): Branch {
  const trunk: Branch = { branches: [], texts: [], attributes: [] };
  for (const [field, positions] of fields.entries()) {
    let branch = trunk;
    for (const position of positions.filter(({ kind }) => kind !== 'a')) {
      const known = branch.branches.find(
        (other) => JSON.stringify(other.position) === JSON.stringify(position),
      );
      branch =
        known ??
        branch.branches[
          branch.branches.push({ position, branches: [], texts: [], attributes: [] }) - 1
        ];
    }
    const last = positions.at(-1);
    if (last?.kind === 'a') {
      branch.attributes.push([field, last.name]);
    } else if (last) {
      branch.texts.push(field);
    }
  }
  return trunk;
}

const hasAttribute = ({ attribute, value }: Position, attributes: Attributes): boolean =>
  attribute === undefined || attributes[attribute] === value;

function rowHandler(
  path: readonly Position[],
  trunk: Branch,
  width: number,
  rows: Cells[],
): XmlHandler {
  /**
   * For each open element: whether it is on the way to a row or field, and how many children it has
   * had.
   */
  const open: { branch?: Branch; onPath: boolean; children: number }[] = [
    { onPath: true, children: 0 },
  ];
  let cells: Cells = [];
  let content = '';
  return {
    open(name, attributes) {
      const depth = open.length - 1;
      const parent = open[open.length - 1];
      const number = ++parent.children;
      const onPath =
        parent.onPath &&
        depth < path.length &&
        equalsIgnoringCase(name, path[depth].name) &&
        hasAttribute(path[depth], attributes);
      const branch =
        onPath && depth === path.length - 1
          ? trunk
          : parent.branch?.branches.find(
              ({ position }) =>
                position?.name === name &&
                (position.kind === 'ea'
                  ? hasAttribute(position, attributes)
                  : position.number === number),
            );
      if (branch === trunk) {
        cells = new Array<null>(width).fill(null);
      }
      for (const [field, attribute] of branch?.attributes ?? []) {
        cells[field] = attributes[attribute] ?? null;
      }
      open.push({ branch, onPath, children: 0 });
      content = '';
    },
    text(text) {
      if (open[open.length - 1].branch?.texts.length) {
        content += text;
      }
    },
    close() {
      const branch = open.pop()?.branch;
      for (const field of branch?.texts ?? []) {
        cells[field] = content;
      }
      if (branch === trunk) {
        rows.push(cells);
      }
      content = '';
    },
  };
}

export default defineStep({
  title: 'Streaming XML input',
  summary: 'Streams an XML file and reads a row for each repeated element, by positions.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    files: parallelList('file', { name: fileLineOptions.name, mask: fileLineOptions.mask }),
    path: list('positions/position', { code: text('.', { repository: 'input_position' }) }),
    definingAttributes: parallelList(
      'def_attributes',
      { element: text('def_element'), attribute: text('def_attribute') },
      { about: 'no effect: each position names its own attribute' },
    ),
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
    const path = options.path.map(({ code }) => positionOf(code));
    const trunk = branchesOf(options.fields.map(({ positions }) => positions.map(positionOf)));
    // Kettle stops one row before the limit.
    const limit = options.limit > 1 ? options.limit - 1 : options.limit;
    return documentRows<Cells>({ ...options, limit }, input, step, {
      encoding: 'xml',
      counter: 'none',
      fileNameColumn: { length: 100 },
      rowNumberColumn: { length: 7 },
      // Kettle never repeats a value in this step, whatever the field says.
      fields: options.fields.map((field, at) => {
        const column = columnOf({ ...field, trim: 'none' });
        const parse = textParser(column, field.trim);
        return { column, read: (cells) => parse(cells[at]) };
      }),
      items(source) {
        const rows: Cells[] = [];
        return new XmlReader(rowHandler(path, trunk, options.fields.length, rows)).stream(
          source,
          rows,
        );
      },
    });
  },
});
