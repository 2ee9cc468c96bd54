/** For the steps that change String fields, in place or into new ones. */
import { type Body, mapRows } from '../../../core/engine/body';
import { KettleError } from '../../../core/errors';
import { expanded, text, type Values } from '../../../core/model/options';
import { column } from '../../../core/values/column';
import { reader } from '../../../core/values/convert';
import type { Field, Layout } from '../../../core/values/layout';
import type { Row } from '../../../core/values/value';

export const stringFieldOptions = {
  source: text('in_stream_name'),
  target: expanded('out_stream_name', {
    about: 'A new field; without one, the value is changed in place.',
  }),
};

export interface StringEdit extends Values<typeof stringFieldOptions> {
  /** It is not called for null. */
  readonly change: (value: string, row: Row) => string | null;
  /** That of the new field. */
  readonly encoding?: string;
}

export function requireString(input: Layout, name: string): Field {
  const field = input.require(name);
  if (field.type === 'String') {
    return field;
  }
  throw new KettleError(`field "${name}" has the type ${field.type}; convert it to a String first`);
}

/**
 * `length` is that of the new fields. Unless `chained`, each edit sees the row as it came, so of
 * two in one place the last counts.
 */
export function editStrings(
  input: Layout,
  edits: readonly StringEdit[],
  { length = -1, chained = false }: { readonly length?: number; readonly chained?: boolean },
): Body {
  const added = edits.filter(({ target }) => target);
  const steps = edits.map((edit) => {
    const field = requireString(input, edit.source);
    const to = edit.target ? input.width + added.indexOf(edit) : field.index;
    return { read: reader(field, 'String'), change: edit.change, to };
  });
  const overlaps =
    !chained && new Set(edits.map(({ source }) => source.toLowerCase())).size < edits.length;
  return mapRows(
    input.append(
      ...added.map(({ target, encoding }) => column(target, 'String', { length, encoding })),
    ),
    (row) => {
      const seen = overlaps ? row.slice() : row;
      for (const { read, change, to } of steps) {
        const value = read(seen);
        row[to] = value === null ? null : change(value, seen);
      }
    },
  );
}
