import { defineStep, streamRows } from '../../../core/engine';
import { outputFile } from '../shared/output-file';
import { injection } from './injection';
import { planColumns } from './writer-columns';
import { excelWriterOptions } from './writer-options';
import { WriterSheet } from './writer-sheet';

export default defineStep({
  title: 'Microsoft Excel writer',
  summary:
    'Writes rows to an xlsx or xls workbook: a new one, an existing one, or a copy of a template.',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', passesRows: true },
  options: excelWriterOptions,
  injection,
  prepare({ options, input, step }) {
    const plans = planColumns(options, input, step);
    const splitEvery = options.append ? 0 : options.file.splitEvery;
    return streamRows(input, async function* (batches) {
      let sheet: WriterSheet | undefined;
      let parts = 0;
      let rows = 0;
      const next = (columns = plans): Promise<WriterSheet> =>
        WriterSheet.open(outputFile(options.file, step, parts++), options, columns, step);
      step.onClose(() => sheet?.close());
      for await (const batch of batches) {
        for (const row of batch) {
          if (!sheet || (splitEvery > 0 && rows % splitEvery === 0)) {
            await sheet?.save();
            sheet = await next();
          }
          sheet.write(row);
          rows++;
        }
        yield batch;
      }
      // Without rows Kettle knows only the fields that are listed.
      if (!options.file.onlyIfRows) {
        sheet ??= await next(options.fields.length > 0 ? plans : []);
      }
      await sheet?.save();
    });
  },
});
