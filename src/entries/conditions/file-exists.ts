import { defineEntry, path } from '../../core/job';

export default defineEntry({
  summary: 'Is true if a file or folder exists.',
  options: { file: path('filename', 'read') },
  async run({ options, entry }) {
    const exists = await entry.file(options.file).exists();
    entry.log.detailed(`File [${options.file}] ${exists ? 'exists.' : 'does not exist!'}`);
    return exists;
  },
});
