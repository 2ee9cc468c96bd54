import { defineStep, inBatches, streamRows } from '../../core/engine';
import type { ResultFile } from '../../core/run/result-files';
import { column, isSet, Layout, type Row } from '../../core/values';

const LAYOUT = Layout.of([
  ...['type', 'filename', 'path', 'parentorigin', 'origin', 'comment'].map((name) =>
    column(name, 'String'),
  ),
  column('timestamp', 'Date'),
]);
const TYPE_NAMES = {
  GENERAL: 'General',
  LOG: 'Log',
  ERRORLINE: 'Error line',
  ERROR: 'Error',
  WARNING: 'Warning',
};

function rowOf({ file, type, originParent, origin, comment, time }: ResultFile): Row {
  const escaped = isSet('KETTLE_RETURN_ESCAPED_URI_STRINGS');
  const uri = escaped
    ? file.uri
    : file.uri.replace(/(?:%[\da-f]{2})+/gi, (escapes) => decodeURIComponent(escapes));
  return [TYPE_NAMES[type], file.baseName, uri, originParent, origin, comment || null, time];
}

export default defineStep({
  title: 'Get files from result',
  summary: 'Gives one row for each result file of the job entry before.',
  traits: { effects: 'none', state: 'run', placement: 'with-run', readsPreviousResult: true },
  options: {},
  prepare: ({ step }) =>
    streamRows(LAYOUT, async function* () {
      for (const batch of inBatches(step.run.previous.files.values().map(rowOf), step.batchSize)) {
        step.counters.read += batch.length;
        yield batch;
      }
    }),
});
