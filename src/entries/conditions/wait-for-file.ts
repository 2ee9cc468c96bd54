import { defineEntry, flag, path } from '../../core/job';
import { pollingOptions, startPolling } from '../shared/polling';
import { pause } from '../../core/run/pause';

export default defineEntry({
  title: 'Wait for file',
  summary: 'Waits until a file exists.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    file: path('filename', 'read'),
    ...pollingOptions,
    untilStable: flag('file_size_check', {
      about: 'also waits until the size stays the same for one cycle',
    }),
    addToResult: flag('add_filename_result'),
  },
  async run({ options, entry }) {
    const file = entry.file(options.file);
    const { cycle, deadline, howLong } = startPolling(options);
    entry.log.basic(`Waiting ${howLong} for file [${options.file}]`);
    let info = await file.stat();
    while (!info) {
      if (Date.now() >= deadline) {
        const outcome = options.trueOnTimeout ? 'success' : 'failure';
        entry.log.basic(`Didn't detect file [${options.file}] before timeout, ${outcome}`);
        return options.trueOnTimeout;
      }
      await pause(Math.min(cycle, deadline - Date.now()), entry.signal);
      info = await file.stat();
    }
    entry.log.basic(`Detected file [${options.file}] within timeout`);
    if (options.addToResult && info.type === 'file') {
      entry.addResultFile(file);
    }
    for (let before; options.untilStable && before !== info?.size; info = await file.stat()) {
      before = info?.size;
      await pause(cycle, entry.signal);
    }
    return true;
  },
});
