import { converter, eager } from '../../../core/values/convert';
import type { Layout } from '../../../core/values/layout';
import type { Row } from '../../../core/values/value';

/**
 * For a step that `keepsLazy`: parses the named fields in place, and leaves the other lazy ones as
 * text.
 */
export function keepingText(
  arriving: Layout,
  names: readonly string[],
): { readonly layout: Layout; readonly parse: (batch: Row[]) => Row[] } {
  const wanted = new Set(names.map((name) => arriving.find(name)?.index));
  const lazy = arriving.fields.filter(({ lazy, index }) => lazy && wanted.has(index));
  const parsers = lazy.map((field) => ({ at: field.index, convert: converter(field, field.type) }));
  return {
    layout: lazy.reduce((layout, field) => layout.replace(field.index, eager(field)), arriving),
    parse(batch) {
      for (const { at, convert } of parsers) {
        for (const row of batch) {
          row[at] = convert(row[at]);
        }
      }
      return batch;
    },
  };
}
