import type { Run } from '../../../core/run/run';
import { Layout } from '../../../core/values/layout';

export interface Rename {
  readonly from: string;
  readonly to: string;
}

/** The renames that the calling step gives to a mapping's input or output step. */
export function renamesOf(mapping: Run, stepName: string): Rename[] {
  return mapping.shared(`renames of ${stepName}`, () => []);
}

export function renamed(
  layout: Layout,
  renames: readonly Rename[],
  missing: 'fails' | 'is skipped',
): Layout {
  const changed = renames.reduce((current, { from, to }) => {
    const field = missing === 'fails' ? current.require(from) : current.find(from);
    return field && field.index < current.width
      ? current.replace(field.index, { ...field, name: to || from })
      : current;
  }, layout);
  return missing === 'fails' ? changed : Layout.of(changed.columns);
}
