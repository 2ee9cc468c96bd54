import {
  defineStep,
  flag,
  ignored,
  inBatches,
  integer,
  KettleError,
  path,
  streamRows,
  text,
} from '../../core/engine';
import { shownUri } from '../shared/file-fields';
import { requireFile } from '../../core/files/file-list';
import { defineGuard } from '../../core/guards';
import { charset, LATIN1 } from '../../core/values/charset';
import { openDbf, type UnreadField } from '../../formats/spreadsheet/dbf';
import { namedFiles } from './shared/named-files';
import { column, Layout } from '../../core/values';

const unreadValue = defineGuard<{ kind: string }>({
  kind: 'misfit-input',
  fails: 'row',
  sentence: ({ kind }) =>
    `${kind === 'M' ? 'the text of a memo' : `a value of the type ${kind}`} is not read, and would be lost; ` +
    'convert the table, or pick the other fields with Select values',
});

/** Stands for a field that the layout lacks: the next steps would pass it on, or drop it. */
const FURTHER_FIELD = Infinity;

export default defineStep({
  title: 'XBase input',
  summary: 'Reads a dBase or FoxPro table.',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    file: path('file_dbf', 'read'),
    encoding: text('charset_name', { about: 'ISO-8859-1 if empty' }),
    limit: integer('limit', 0),
    addRowNumber: flag('add_rownr'),
    rowNumberField: text('field_rownr'),
    addFileName: flag('include'),
    fileNameField: text('include_field'),
    namesFromStep: flag('accept_filenames'),
    nameField: text('accept_field'),
    nameStep: ignored('accept_stepname', 'the names come from the input'),
  },
  validate: ({ options }) => void charset(options.encoding),
  async open({ options, step }) {
    if (!options.namesFromStep) {
      await requireFile(step.file(options.file));
    }
  },
  prepare({ options, input, step }) {
    const named = options.namesFromStep ? namedFiles(step, input, options.nameField) : undefined;
    const numbers = options.addRowNumber && options.rowNumberField !== '';
    const added = [
      ...(numbers ? [column(options.rowNumberField, 'Integer')] : []),
      ...(options.addFileName ? [column(options.fileNameField, 'String', { length: 100 })] : []),
    ];
    const onUnread = ({ name, kind, index }: UnreadField, where: string): void => {
      if (step.isWanted(index ?? FURTHER_FIELD)) {
        unreadValue.trip({ where, field: name, kind });
      }
    };
    return streamRows(undefined, async function* (batches) {
      const files = named ? await named(batches) : [step.file(options.file)];
      let first: string | undefined;
      if (files.length === 0) {
        yield Layout.of(added);
      }
      for (const file of files) {
        const table = await openDbf(file, options.encoding ? charset(options.encoding) : LATIN1);
        const types = table.columns.map(({ type }) => type).join(', ');
        if (first === undefined) {
          yield Layout.of([...table.columns, ...added]);
        }
        first ??= types;
        if (types !== first) {
          throw new KettleError(
            `${file} has fields of the types ${types}, but ${files[0]} has ${first}`,
          );
        }
        step.addResultFile(file, { comment: 'File was read by an XBase input step' });
        for await (const rows of table.rows(onUnread)) {
          if (options.limit > 0) {
            rows.splice(options.limit - step.counters.input);
          }
          for (const row of rows) {
            step.counters.input++;
            if (numbers) {
              row.push(step.counters.input);
            }
            if (options.addFileName) {
              row.push(shownUri(file));
            }
          }
          yield* inBatches(rows, step.batchSize);
          if (options.limit > 0 && step.counters.input >= options.limit) {
            return;
          }
        }
      }
    });
  },
});
