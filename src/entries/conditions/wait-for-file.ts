import { defineEntry, flag, integer, path } from '../../core/job';
import { pause } from '../../core/run/pause';

const USUAL_CYCLE = 60;

export default defineEntry({
  summary: 'Waits until a file exists.',
  options: {
    file: path('filename', 'read'),
    timeout: integer('maximum_timeout', 0, { about: 'in seconds; 0 waits for ever' }),
    cycle: integer('check_cycle_time', USUAL_CYCLE, { storedAs: 'text', about: 'the seconds between two looks' }),
    trueOnTimeout: flag('success_on_timeout'),
    untilStable: flag('file_size_check', { about: 'also waits until the size stays the same for one cycle' }),
    addToResult: flag('add_filename_result'),
  },
  async run({ options, entry }) {
    const file = entry.file(options.file);
    const cycle = (options.cycle < 1 ? USUAL_CYCLE : options.cycle) * 1000;
    const deadline = options.timeout > 0 ? Date.now() + options.timeout * 1000 : Infinity;
    entry.log.basic(
      `Waiting ${options.timeout > 0 ? `${options.timeout} seconds` : 'indefinitely'} for file [${options.file}]`,
    );
    let info;
    while (!(info = await file.stat())) {
      if (Date.now() >= deadline) {
        entry.log.basic(
          `Didn't detect file [${options.file}] before timeout, ${options.trueOnTimeout ? 'success' : 'failure'}`,
        );
        return options.trueOnTimeout;
      }
      await pause(Math.min(cycle, deadline - Date.now()), entry.signal);
    }
    entry.log.basic(`Detected file [${options.file}] within timeout`);
    if (options.addToResult && info.type === 'file') entry.addResultFile(file);
    for (let before; options.untilStable && before !== info?.size; info = await file.stat()) {
      before = info?.size;
      await pause(cycle, entry.signal);
    }
    return true;
  },
});
