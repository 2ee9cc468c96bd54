import { defineStep, streamRows } from '../../../core/engine';
import { outputFile } from '../shared/output-file';
import { injection } from './injection';
import { excelOutputOptions } from './output-options';
import { type OutputField, OutputSheet } from './output-sheet';

export default defineStep({
  title: 'Microsoft Excel output',
  summary: 'Writes rows to an xls workbook, with the chosen fonts and colours.',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', passesRows: true },
  options: excelOutputOptions,
  injection,
  open: ({ options, step }) =>
    options.file.onlyIfRows
      ? undefined
      : OutputSheet.open(outputFile(options.file, step, 0), options, step),
  prepare({ options, input, step, opened }) {
    const fields: OutputField[] =
      options.fields.length > 0
        ? options.fields.map(({ name, format }) => ({
            ...input.require(name),
            title: name,
            format,
          }))
        : input.fields.map((field) => ({ ...field, title: field.name, format: '' }));
    const { splitEvery } = options.file;
    return streamRows(input, async function* (batches) {
      const { counters } = step;
      let sheet = opened();
      let part = 0;
      for await (const batch of batches) {
        for (const row of batch) {
          if (
            sheet &&
            splitEvery > 0 &&
            counters.output > 0 &&
            counters.output % splitEvery === 0
          ) {
            await sheet.save(fields);
            sheet = undefined;
            part = part + 1;
          }
          sheet ??= await OutputSheet.open(outputFile(options.file, step, part), options, step);
          sheet.write(row, fields);
          counters.output++;
        }
        yield batch;
      }
      await sheet?.save(fields);
    });
  },
});
