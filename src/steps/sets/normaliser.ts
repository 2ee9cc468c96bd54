import { below, defineStep, eachRow, KettleError, list, text } from '../../core/engine';
import { picker, without } from '../shared/layouts';
import { column, eager, Layout, reader, type Row } from '../../core/values';

export default defineStep({
  title: 'Row normaliser',
  summary:
    'Turns fields into rows: one row for each type, ' +
    'with the values of the fields that are listed for it.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    typeField: text('typefield'),
    fields: list('fields/field', { name: text('name'), type: text('value'), target: text('norm') }),
  },
  injection: {
    keys: below('fields/field', {
      NAME: 'name',
      VALUE: 'value',
      NORMALISED: 'norm',
    }),
  },
  keepsLazy: true,
  prepare({ options, input }) {
    const listed = options.fields.map((each) => ({ ...each, source: input.require(each.name) }));
    const targets = listed
      .filter(({ target }, at) => listed.findIndex((other) => other.target === target) === at)
      .map(({ target, source }) => ({ ...eager(source), name: target, origin: undefined }));
    const types = [...new Set(listed.map(({ type }) => type))].map((type) => {
      const sources = listed.filter((each) => each.type === type).map(({ source }) => source);
      if (sources.length > targets.length) {
        throw new KettleError(
          `the type "${type}" has ${sources.length} fields, ` +
            `but there are only ${targets.length} new ones`,
        );
      }
      // Kettle fills the new fields in the order of the list, whatever their names.
      const readers = targets.map((target, at) => {
        const source = sources.at(at);
        if (!source) {
          return () => null;
        }
        return source.type === target.type && !source.lazy
          ? (row: Row) => row[source.index]
          : reader(source, target.type);
      });
      return { type: type || null, readers };
    });
    const typeColumn = column(options.typeField, 'String', {
      length: Math.max(0, ...listed.map(({ type }) => type.length)),
    });
    // The new names must differ even from those of the fields that go.
    const added = input.append(typeColumn, ...targets).columns.slice(input.width);
    const kept = without(
      input,
      listed.map(({ source }) => source),
    );
    const copy = picker(kept);
    return eachRow(new Layout([...kept, ...added]), (row, emit) => {
      for (const { type, readers } of types) {
        const out = copy(row);
        out.push(type);
        for (const read of readers) {
          out.push(read(row));
        }
        emit(out);
      }
    });
  },
});
