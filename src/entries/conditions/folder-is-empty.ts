import { listFolder, nameMatcher } from '../../core/files/file-list';
import { requireFolder } from '../../core/files/transfer';
import { defineEntry, expanded, flag, path } from '../../core/job';
import { isYes } from '../../core/values/java-text';

export default defineEntry({
  title: 'Check if a folder is empty',
  summary: 'Is true if a folder holds no file; subfolders do not count.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    folder: path('foldername', 'read'),
    deep: flag('include_subfolders'),
    byMask: flag('specify_wildcard'),
    mask: expanded('wildcard'),
  },
  async run({ options, entry, result }) {
    const content = await listFolder(
      await requireFolder(entry.file(options.folder), false),
      options.deep,
    );
    const matches = nameMatcher(options.byMask ? options.mask : '');
    if (content.some(({ file, info }) => info.type === 'file' && matches(file.baseName))) {
      if (isYes(entry.variables.get('KETTLE_COMPATIBILITY_SET_ERROR_ON_SPECIFIC_JOB_ENTRIES'))) {
        result.errors = 1;
      }
      return false;
    }
    result.lines.input = content.filter(({ info }) => info.type === 'folder').length;
    return true;
  },
});
