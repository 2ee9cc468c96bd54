import { nullRow, type Row } from '../../core/values/value';
import { matchesByName } from './misfits';

/**
 * For each column of a file, the declared field that it fills, or -1. Columns take the field of
 * their own name, and those without one take the remaining fields in order. Undefined if that is
 * simply by position.
 */
export function orderByHeader(
  header: readonly string[],
  fields: readonly string[],
): number[] | undefined {
  const free = new Set(fields.keys());
  const take = (fits: (at: number) => boolean): number => {
    const found = [...free].find(fits) ?? -1;
    free.delete(found);
    return found;
  };
  const named = header.map((name) => take((at) => fields[at] === name.trim()));
  const order = named.map((at) => (at < 0 ? take(() => true) : at));
  return fields.every((_, at) => order[at] === at) ? undefined : order;
}

/**
 * For steps that Kettle lets read by position. As `orderByHeader`, but only where the header has
 * the name of every field.
 */
export function orderByAllNames(
  header: readonly string[],
  fields: readonly string[],
): number[] | undefined {
  const fold = (name: string): string => name.trim().toLowerCase();
  const names = header.map(fold);
  const wanted = fields.map(fold);
  const isOnce = (name: string): boolean => names.filter((other) => other === name).length === 1;
  if (new Set(wanted).size < wanted.length || !wanted.every(isOnce)) {
    return undefined;
  }
  const order = orderByHeader(names, wanted);
  return order && matchesByName.applies() ? order : undefined;
}

/** A row that was read in the file's order, in that of the fields. */
export function inFieldOrder(read: Row, order: readonly number[], width: number): Row {
  const row = nullRow(width);
  order.forEach((field, at) => {
    if (field >= 0) {
      row[field] = read[at];
    }
  });
  return row;
}
