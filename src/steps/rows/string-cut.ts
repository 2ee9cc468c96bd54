import { below, defineStep, integer, list } from '../../core/engine';
import { editStrings, stringFieldOptions } from './shared/string-fields';

/**
 * Negative places count from the end, with `to` the one further from it. What fits neither form
 * leaves the text whole.
 */
function cut(text: string, from: number, to: number): string | null {
  if (text === '') {
    return text;
  }
  if (from >= 0 && to >= 0) {
    return from > text.length || to < from ? null : text.slice(from, to || undefined);
  }
  if (from < 0 && to < 0) {
    return from < -text.length || from < to ? null : text.slice(to, from);
  }
  return from === 0 ? text.slice(to) : text;
}

export default defineStep({
  title: 'Strings cut',
  summary: 'Keeps a part of String fields, by position.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    cuts: list('fields/field', {
      ...stringFieldOptions,
      from: integer('cut_from', 0),
      to: integer('cut_to', 0),
    }),
  },
  injection: {
    keys: below('fields/field', {
      FIELD_IN_STREAM: 'in_stream_name',
      FIELD_OUT_STREAM: 'out_stream_name',
      CUT_FROM: 'cut_from',
      CUT_TO: 'cut_to',
    }),
  },
  errorCode: 'StringCut001',
  prepare: ({ options, input }) =>
    editStrings(
      input,
      options.cuts.map(({ from, to, ...fields }) => ({
        ...fields,
        change: (text) => cut(text, from, to),
      })),
      { length: 100 },
    ),
});
