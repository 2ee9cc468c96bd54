import { defineEntry, path } from '../../core/job';

export default defineEntry({
  title: 'File exists',
  summary: 'Is true if a file or folder exists.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: { file: path('filename', 'read') },
  async run({ options, entry }) {
    const exists = await entry.fileToTest(options.file).exists();
    entry.log.detailed(`File [${options.file}] ${exists ? 'exists.' : 'does not exist!'}`);
    return exists;
  },
});
