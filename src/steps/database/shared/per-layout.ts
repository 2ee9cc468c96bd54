import type { Column } from '../../../core/values/column';
import { converter } from '../../../core/values/convert';
import type { Layout } from '../../../core/values/layout';
import type { Row } from '../../../core/values/value';
import type { Rows } from '../../../database/driver';

/**
 * Compiles something for the layout of a result, and again only when a later result has other
 * types.
 */
export function perLayout<T>(compile: (layout: Layout) => T): (layout: Layout) => T {
  let last: { layout: Layout; compiled: T } | undefined;
  return (layout) => {
    if (!last || (last.layout !== layout && last.layout.differenceFrom(layout))) {
      last = { layout, compiled: compile(layout) };
    }
    last.layout = layout;
    return last.compiled;
  };
}

/** Gives the rows of results with the types of these columns, and without further values. */
export function conforming(columns: readonly Column[]): (result: Rows) => Row[] {
  const convertersOf = perLayout((layout) =>
    layout.width === columns.length && columns.every(({ type }, at) => layout.at(at).type === type)
      ? undefined
      : columns.map(({ type }, at) => converter(layout.at(at), type)),
  );
  return ({ layout, rows }) => {
    const converters = rows.length > 0 ? convertersOf(layout) : undefined;
    return converters ? rows.map((row) => converters.map((convert, at) => convert(row[at]))) : rows;
  };
}
