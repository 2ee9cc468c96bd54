import { defineStep, eachRow, flag, list, passRows } from '../../core/engine';
import { declaredField, declaredLayout } from './shared/declared-fields';
import { renamed, renamesOf } from './shared/renames';
import { picker, without } from '../shared/layouts';
import { Layout } from '../../core/values';

export default defineStep({
  title: 'Mapping input specification',
  summary:
    'In a mapping, brings the rows of the calling transformation. ' +
    'Fields that it does not list come along.',
  traits: { effects: 'none', state: 'none', placement: 'with-run' },
  options: {
    fields: list('fields/field', declaredField),
    reorders: flag('fields/select_unspecified', {
      about: 'Puts the listed fields first, and the others by name.',
    }),
  },
  keepsLazy: true,
  prepare({ options, input, step }) {
    const declared = declaredLayout(options.fields);
    if (input.width === 0) {
      return passRows(declared);
    }
    const layout = renamed(input, renamesOf(step.run, step.name), 'fails');
    // Not a pure row function: another thread would not know the renames.
    if (!options.reorders) {
      return eachRow(layout, (row, emit) => emit(row));
    }
    const listed = declared.names.map((name) => layout.require(name));
    const fields = [
      ...listed,
      ...without(layout, listed).sort((a, b) => (a.name < b.name ? -1 : 1)),
    ];
    const pick = picker(fields);
    return eachRow(new Layout(fields), (row, emit) => emit(pick(row)));
  },
});
