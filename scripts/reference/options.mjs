// Flattens a type's declaration into the rows of its table.

/**
 * Each option with its tag path. A list of bare values is one row, whose `item` declares the value.
 */
export function optionsOf(spec, above = []) {
  return Object.entries(spec).flatMap(([name, option]) => {
    const tags = [...above, option.tag].filter((tag) => tag !== '.');
    const row = { name, option, above, path: tags.join('/') };
    const fields = Object.values(option.fields ?? {});
    if (option.kind === 'list' && fields.length === 1 && fields[0].tag === '.') {
      return [{ ...row, item: fields[0] }];
    }
    const isShown = option.kind !== 'group' || option.about;
    return [...(isShown ? [row] : []), ...optionsOf(option.fields ?? {}, tags)];
  });
}
