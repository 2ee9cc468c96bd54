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
