import { sameContent } from './shared/compare';
import { type Found, listFolder, nameMatcher } from '../../core/files/file-list';
import type { VirtualFile } from '../../core/files/virtual-file';
import { choice, defineEntry, expanded, flag, KettleError, path } from '../../core/job';

export default defineEntry({
  title: 'Compare folders',
  summary: 'Is true if two folders hold the same names, and if asked the same sizes and bytes.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: {
    first: path('filename1', 'read'),
    second: path('filename2', 'read'),
    deep: flag('include_subfolders'),
    scope: choice('compareonly', ['all', 'only_files', 'only_folders', 'specify']),
    mask: expanded('wildcard'),
    bySize: flag('compare_filesize'),
    byContent: flag('compare_filecontent'),
  },
  async run({ options, entry }) {
    const first = entry.file(options.first);
    const second = entry.file(options.second);
    const type = (await first.stat())?.type;
    const otherType = (await second.stat())?.type;
    if (!type || !otherType) {
      throw new KettleError(`${type ? second : first} does not exist`);
    }
    if (type !== otherType) {
      return entry.deny(`${first} is a ${type}, but ${second} is a ${otherType}`);
    }
    if (type === 'file') {
      return sameContent(first, second, entry.signal);
    }

    const matches = nameMatcher(options.scope === 'specify' ? options.mask : '');
    const leftOut = { only_files: 'folder', only_folders: 'file' }[options.scope as string];
    // Kettle pairs by base name, whatever the subfolder. Those of one name stay in the order of
    // their paths.
    const contentOf = async (folder: VirtualFile): Promise<Found[]> =>
      (await listFolder(folder, options.deep))
        .filter(({ file, info }) => info.type !== leftOut && matches(file.baseName))
        .sort(
          ({ file: a }, { file: b }) =>
            Number(a.baseName > b.baseName) - Number(a.baseName < b.baseName),
        );
    const areSame = async (a: Found, b: Found): Promise<boolean> => {
      if (a.file.baseName !== b.file.baseName || a.info.type !== b.info.type) {
        return false;
      }
      if (a.info.type === 'folder') {
        return true;
      }
      if (options.bySize && a.info.size !== b.info.size) {
        return false;
      }
      return !options.byContent || sameContent(a.file, b.file, entry.signal);
    };
    const ours = await contentOf(first);
    const theirs = await contentOf(second);
    if (ours.length !== theirs.length) {
      return false;
    }
    for (const [at, found] of ours.entries()) {
      if (await areSame(found, theirs[at])) {
        continue;
      }
      entry.log.detailed(`${found.file} differs from ${theirs[at].file}`);
      return false;
    }
    return true;
  },
});
