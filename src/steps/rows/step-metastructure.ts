import { defineStep, eachRow, flag, text } from '../../core/engine';
import { column, Layout, precisionOf } from '../../core/values';

const COLUMNS = {
  Position: 'Integer',
  Fieldname: 'String',
  Comments: 'String',
  Type: 'String',
  Length: 'Integer',
  Precision: 'Integer',
  Origin: 'String',
} as const;

export default defineStep({
  title: 'Metadata structure of stream',
  summary:
    'Gives one row for each field of its input, with the name, type, length, precision and origin.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: { addCount: flag('outputRowcount'), countField: text('rowcountField') },
  keepsLazy: true,
  prepare({ options, input }) {
    const columns = Object.entries(COLUMNS).map(([name, type]) => column(name, type));
    if (options.addCount) {
      columns.push(column(options.countField, 'Integer'));
    }
    let rows = 0;
    return eachRow(
      Layout.of(columns),
      () => void rows++,
      (emit) => {
        for (const field of rows > 0 ? input.fields : []) {
          const { index, name, comments = null, type, length, origin = null } = field;
          emit([
            index + 1,
            name,
            comments,
            type,
            length,
            precisionOf(field),
            origin,
            ...(options.addCount ? [rows] : []),
          ]);
        }
      },
    );
  },
});
