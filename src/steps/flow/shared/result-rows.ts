import type { Target } from '../../../core/engine/step';
import type { ResultRow } from '../../../core/run/result';
import { reader } from '../../../core/values/convert';
import type { Layout } from '../../../core/values/layout';
import type { Row, Value } from '../../../core/values/value';

/** Sends copies of a run's result rows, brought to one layout by position. */
export function rowsTo(target: Target, layout: Layout, rows: readonly ResultRow[]): void {
  target.setLayout(layout);
  let known: Layout | undefined;
  let readers: ((row: Row) => Value)[] = [];
  for (const { layout: theirs, row } of rows) {
    if (theirs !== known) {
      known = theirs;
      readers = layout.fields.map(({ index, type, lazy }) => {
        if (index >= theirs.width) {
          return () => null;
        }
        const field = theirs.at(index);
        return field.type === type && !field.lazy === !lazy
          ? (given) => given[index]
          : reader(field, lazy ? 'String' : type);
      });
    }
    target.push(readers.map((read) => read(row as Row)));
  }
}
