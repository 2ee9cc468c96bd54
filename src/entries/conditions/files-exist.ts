import { defineEntry, ignored, list, path } from '../../core/job';
import { isYes } from '../../core/values/java-text';

export default defineEntry({
  title: 'Checks if files exist',
  summary: 'Is true if all listed files and folders exist.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    files: list('fields/field', { name: path('name', 'read') }),
    file: ignored('filename', 'Kettle saves it but never reads it'),
  },
  async run({ options, entry, result }) {
    let missing = 0;
    for (const { name } of options.files) {
      if (await entry.fileToTest(name).exists()) {
        continue;
      }
      missing++;
      entry.log.detailed(`File [${name}] does not exist!`);
    }
    if (isYes(entry.variables.get('KETTLE_COMPATIBILITY_SET_ERROR_ON_SPECIFIC_JOB_ENTRIES'))) {
      result.errors = missing;
    }
    return missing === 0;
  },
});
