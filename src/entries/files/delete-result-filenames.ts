import { nameMatcher } from '../../core/files/file-list';
import { defineEntry, expanded, flag, ignored } from '../../core/job';

export default defineEntry({
  title: 'Delete filenames from result',
  summary: 'Takes files off the list of result files; the files stay.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run', readsPreviousResult: true },
  options: {
    byMask: flag('specify_wildcard'),
    mask: expanded('wildcard'),
    exclude: expanded('wildcardexclude'),
    folder: ignored('foldername', 'Kettle saves it but never reads it'),
  },
  async run({ options, result }) {
    if (!options.byMask) {
      result.files.clear();
    } else {
      const matches = nameMatcher(options.mask, options.exclude);
      const forgotten = new Set<string>();
      for (const { file } of result.files.values()) {
        if (matches(file.baseName) && (await file.exists())) {
          forgotten.add(file.uri);
        }
      }
      result.files.keep(({ file }) => !forgotten.has(file.uri));
    }
    return true;
  },
});
