/** From a document to rows, by paths such as `$.lines[*].price`. */
import { DBRef, type Document } from 'mongodb';
import { quote, type Row, StartupError, type Step, type ValueType } from '../../../plugin';
import { isDocument } from '../shared/json';
import { parsePath, type Path } from '../shared/paths';
import { valueReader } from './values';

interface FieldOptions {
  readonly name: string;
  readonly path: string;
  readonly type: ValueType;
}

const EACH = '[*]';

function valueAt(start: unknown, path: Path): unknown {
  let value = start;
  for (const part of path) {
    const holder = value instanceof DBRef ? value.toJSON() : value;
    const fits = typeof part === 'number' ? Array.isArray(holder) : isDocument(holder);
    const members = holder as Record<string | number, unknown>;
    value = fits && Object.hasOwn(members, part) ? members[part] : null;
  }
  return value;
}

/** Kettle looks for `${a.b}` in a path under the name `a_b`. */
function expandPath({ name, path }: FieldOptions, step: Step): string {
  if (!path) {
    throw new StartupError(`the field ${quote(name)} has no path`);
  }
  return path
    .replace(/\$\{([^}]*)\}/g, (all, variable: string) => {
      const { variables } = step;
      return variables.get(variable.replaceAll('.', '_')) ?? variables.get(variable) ?? all;
    })
    .replace(/^\$(\.|$)/, '');
}

/** A document gives one row, or one for each item of the array that is marked with `[*]`. */
export function rowMaker(
  options: readonly FieldOptions[],
  step: Step,
): (document: Document) => Row[] {
  const arrays = new Set<string>();
  const fields = options.map((field) => {
    const [outer, inner, ...further] = expandPath(field, step).split(EACH);
    const isOfItem = inner !== undefined;
    if (isOfItem) {
      arrays.add(outer);
    }
    if (further.length > 0 || arrays.size > 1) {
      throw new StartupError(
        `only one array can be expanded, but ${quote(field.path)} names a second; ` +
          'use a pipeline with $unwind',
      );
    }
    return { isOfItem, path: parsePath(inner ?? outer), read: valueReader(field.name, field.type) };
  });
  const [arrayPath] = Array.from(arrays, parsePath) as (Path | undefined)[];
  return (document) => {
    const array = arrayPath && valueAt(document, arrayPath);
    const items: unknown[] = Array.isArray(array) ? array : [null];
    return items.map((item) => {
      // As in Kettle, a plain item fills all fields of items, whatever their paths go on with.
      const isPlain = !isDocument(item) && !Array.isArray(item) && !(item instanceof DBRef);
      return fields.map(({ isOfItem, path, read }) =>
        read(isOfItem && isPlain ? item : valueAt(isOfItem ? item : document, path)),
      );
    });
  };
}
