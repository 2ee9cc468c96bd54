import {
  choice,
  defineStep,
  eachRow,
  expanded,
  flag,
  integer,
  list,
  passRows,
  text,
} from '../../core/engine';
import { LOG_LEVELS } from '../../core/log/logger';
import { reader } from '../../core/values';

export default defineStep({
  title: 'Write to log',
  summary: 'Writes a message and the fields of each row to the log.',
  // It counts rows only for the log.
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    level: choice('loglevel', LOG_LEVELS, {
      default: 'Basic',
      aliases: Object.fromEntries(LOG_LEVELS.map((level) => [`log_level_${level}`, level])),
      lenient: true,
    }),
    showNames: flag('displayHeader'),
    limited: flag('limitRows'),
    limit: integer('limitRowsNumber', 5, { unstored: '0' }),
    message: expanded('logmessage'),
    fields: list(
      'fields/field',
      { name: text('name') },
      { about: 'All fields if none is listed.' },
    ),
  },
  prepare({ options, input, step }) {
    const fields =
      options.fields.length > 0 ? options.fields.map(({ name }) => input.require(name)) : undefined;
    if (!step.log.shows(options.level)) {
      return passRows(input);
    }
    const lines = (fields ?? input.fields).map((field) => ({
      label: options.showNames ? `${field.name} = ` : '',
      read: reader(field, 'String'),
    }));
    const message = options.message && `${options.message}\n\n`;
    const limit = options.limited ? Math.max(1, options.limit) : Infinity;
    let rows = 0;
    return eachRow(input, (row, emit) => {
      if (++rows <= limit) {
        const values = lines.map(({ label, read }) => `${label}${read(row)}\n`).join('');
        const head = `\n------------> Linenr ${rows}------------------------------\n`;
        step.log.write(options.level, `${head}${message}${values}\n====================`);
      }
      emit(row);
    });
  },
});
