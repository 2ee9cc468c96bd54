import { defineStep, list, passRows } from '../../core/engine';
import { declaredField, declaredLayout } from './shared/declared-fields';

export default defineStep({
  title: 'Injector',
  summary: "Passes on the rows that a program hands it through the library's `feed`.",
  traits: { effects: 'none', state: 'none', placement: 'with-run' },
  options: {
    fields: list('fields/field', declaredField, { about: 'The fields if it is not fed.' }),
  },
  prepare: ({ options, input, step }) =>
    passRows(step.hasInput ? input : declaredLayout(options.fields)),
});
