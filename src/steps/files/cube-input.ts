import { defineStep, flag, integer, path, streamRows } from '../../core/engine';
import { gunzip } from '../../formats/archives/gzip';
import { openBinaryRows } from '../../formats/binary-rows/read';

export default defineStep({
  title: 'De-serialize from file',
  summary: "Reads rows from a file in Kettle's own binary format.",
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    file: path('file/name', 'read'),
    limit: integer('limit', 0),
    addToResult: flag('addfilenameresult'),
  },
  async open({ options, step }) {
    const file = step.file(options.file);
    const rows = await openBinaryRows(gunzip(file.read(), String(file)), String(file));
    step.onClose(() => rows.close());
    if (options.addToResult) {
      step.addResultFile(file);
    }
    return rows;
  },
  prepare({ options, step, opened }) {
    const rows = opened();
    return streamRows(
      rows.layout.derive((column) => ({ ...column, origin: step.name })),
      async function* () {
        for (let left = options.limit > 0 ? options.limit : Infinity; left > 0;) {
          const batch = await rows.next(Math.min(left, step.batchSize));
          if (batch.length === 0) {
            return;
          }
          left -= batch.length;
          step.counters.input += batch.length;
          yield batch;
        }
      },
    );
  },
});
