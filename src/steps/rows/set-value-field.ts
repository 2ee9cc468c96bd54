import { below, defineStep, expanded, KettleError, list, mapRows } from '../../core/engine';

export default defineStep({
  title: 'Set field value',
  summary: 'Sets fields to the values of other fields of the same type, one after the other.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    pairs: list('fields/field', {
      name: expanded('name'),
      source: expanded('replaceby', { repository: 'replace_by' }),
    }),
  },
  injection: {
    keys: below('fields/field', {
      FIELD_NAME: 'name',
      REPLACE_BY_FIELD_VALUE: 'replaceby',
    }),
  },
  errorCode: 'SetValueField001',
  prepare({ options, input }) {
    const moves = options.pairs.map(({ name, source }, at) => {
      if (options.pairs.findIndex((other) => other.name === name) < at) {
        throw new KettleError(`field "${name}" is listed twice`);
      }
      const to = input.require(name);
      const from = input.require(source);
      if (to.type !== from.type) {
        throw new KettleError(
          `field "${name}" (${to.type}) cannot be set from "${source}" (${from.type})`,
        );
      }
      return { to: to.index, from: from.index };
    });
    return mapRows(input, (row) => {
      for (const { to, from } of moves) {
        row[to] = row[from];
      }
    });
  },
});
