import { sameContent } from './shared/compare';
import { defineEntry, flag, path } from '../../core/job';

export default defineEntry({
  title: 'File compare',
  summary: 'Is true if two files have the same bytes.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    first: path('filename1', 'read'),
    second: path('filename2', 'read'),
    addToResult: flag('add_filename_result'),
  },
  async run({ options, entry }) {
    const first = entry.file(options.first);
    const second = entry.file(options.second);
    const same = await sameContent(first, second, entry.signal);
    if (options.addToResult) {
      for (const file of [first, second]) {
        entry.addResultFile(file);
      }
    }
    return same;
  },
});
