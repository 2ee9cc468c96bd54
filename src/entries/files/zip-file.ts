import { asMember, writeZip } from '../../formats/archives/write-zip';
import type { Member } from '../../formats/archives/archive';
import { inGroups } from '../../formats/archives/in-groups';
import { zipMembers } from '../../formats/archives/zip';
import { filesAt, type Found, nameMatcher } from '../../core/files/file-list';
import { stampOptions, stampText, uniqueStamp, withSuffix } from '../../core/files/stamp';
import { isWithin, moveFile, pathBelow, requireFolder } from '../../core/files/transfer';
import type { VirtualFile } from '../../core/files/virtual-file';
import { defineMend } from '../../core/guards';
import {
  defineEntry,
  type Entry,
  expanded,
  flag,
  integer,
  KettleError,
  path,
  type Values,
} from '../../core/job';
import { linesOrRows } from '../shared/file-lines';

const LEVELS = [0, 6, 9, 1];
const IF_EXISTS = ['unique', 'append', 'keep', 'fail'] as const;
const AFTERWARDS = ['nothing', 'delete', 'move'] as const;

const options = {
  source: path('sourcedirectory', 'read'),
  mask: expanded('wildcard'),
  exclude: expanded('wildcardexclude'),
  deep: flag('include_subfolders'),
  archive: path('zipfilename', 'write'),
  stamp: stampOptions('adddate', 'addtime'),
  createFolder: flag('createparentfolder'),
  fromRows: flag('isfromprevious'),
  depth: expanded('stored_source_path_depth', {
    about: 'how many parts of the path of a file from a row are stored; 0 for all',
  }),
  compression: integer('compressionrate', -1, { about: '0 none, 1 default, 2 best, 3 fastest' }),
  ifExists: integer('ifzipfileexists', -1, {
    about: '0 a new name, 1 append, 2 keep, 3 fail; otherwise overwrite',
  }),
  afterwards: integer('afterzip', -1, { about: '1 deletes the files, 2 moves them' }),
  moveTo: path('movetodirectory', 'write'),
  createMoveTo: flag('createMoveToDirectory'),
  addToResult: flag('addfiletoresult'),
};
type Settings = Values<typeof options>;
type Line = Pick<Settings, 'source' | 'mask' | 'exclude' | 'archive'>;

const packsAll = defineMend({
  kind: 'clobbered-files',
  sentence: 'with subfolders, a file is packed if its base name fits the wildcards',
});

async function chooseFiles(
  source: VirtualFile,
  { mask, exclude }: Line,
  settings: Settings,
): Promise<Found[]> {
  const all =
    (await filesAt(source, '', settings.deep, { followLinks: settings.afterwards < 1 })) ?? [];
  if (all[0]?.file === source) {
    return all;
  }
  const matches = nameMatcher(mask, exclude);
  const named = all.filter(({ file }) => matches(file.baseName));
  if ((settings.deep ? named : all).length === 0) {
    throw new KettleError(`there is no file to zip in ${source}`);
  }
  if (!settings.deep) {
    return named;
  }
  // With subfolders, Kettle holds the expressions against the base name and then against the whole
  // path.
  return named.filter(({ file }) => matches(file.path) || packsAll.applies());
}

interface Packed {
  readonly archive: VirtualFile;
  /** For each line that was packed. */
  readonly files: readonly (readonly Found[])[];
}

async function sourceOf(line: Line, entry: Entry): Promise<VirtualFile> {
  const source = entry.file(line.source);
  if (!(await source.exists())) {
    throw new KettleError(`the source ${source} does not exist`);
  }
  return source;
}

/** A line must not be packed along with one whose deleting or moving would change what it finds. */
function requireApart(
  files: Packed['files'],
  lines: readonly Line[],
  settings: Settings,
  entry: Entry,
): void {
  const names = files.flat().map(({ file }) => file.identity);
  const isMovedInto = ({ source }: Line): boolean =>
    AFTERWARDS[settings.afterwards] === 'move' &&
    isWithin(entry.file(settings.moveTo), entry.file(source));
  if (new Set(names).size < names.length || lines.some(isMovedInto)) {
    throw new KettleError('the sources overlap');
  }
}

/** The lines name one archive. There are several only if it is appended to. */
async function pack(lines: readonly Line[], settings: Settings, entry: Entry): Promise<Packed> {
  const named = entry.file(lines[0].archive);
  await sourceOf(lines[0], entry);
  const clash = (await named.exists()) && IF_EXISTS[settings.ifExists];
  if (clash === 'fail') {
    throw new KettleError(`${named} exists already`);
  }
  if (clash === 'keep') {
    return { archive: named, files: [] };
  }
  const depth = settings.fromRows ? Number(/^\d+/.exec(settings.depth) ?? 1) : 1;
  const files: Found[][] = [];
  const added: Member[] = [];
  for (const line of lines) {
    const source = await sourceOf(line, entry);
    const nameOf = (file: VirtualFile): string =>
      file === source ? file.path.split('/').slice(-depth).join('/') : pathBelow(source, file);
    const chosen = (await chooseFiles(source, line, settings)).filter(
      ({ file }) => !named.isSameAs(file),
    );
    files.push(chosen);
    for (const found of chosen) {
      added.push(asMember(found, nameOf(found.file)));
    }
  }
  if (lines.length > 1 && settings.afterwards > 0) {
    requireApart(files, lines, settings, entry);
  }
  const archive =
    clash === 'unique'
      ? named.parent().child(`${named.baseName.replace(/\.zip$/i, '')}_${uniqueStamp()}.zip`)
      : named;
  const members = [...(clash === 'append' ? await zipMembers(archive) : []), ...added];
  await requireFolder(archive.parent(), settings.createFolder);
  await writeZip(archive, members, entry.signal, LEVELS[settings.compression]);
  return { archive, files };
}

async function dispose(files: readonly Found[], settings: Settings, entry: Entry): Promise<void> {
  for (const { file } of files) {
    if (AFTERWARDS[settings.afterwards] === 'delete') {
      await file.delete();
    }
    if (AFTERWARDS[settings.afterwards] === 'move') {
      await moveFile(file, entry.file(settings.moveTo).child(file.baseName));
    }
  }
}

export default defineEntry({
  title: 'Zip file',
  summary: 'Packs files into a zip archive.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options,
  async run({ options, entry, result }) {
    if (AFTERWARDS[options.afterwards] === 'move') {
      await requireFolder(entry.file(options.moveTo), options.createMoveTo);
    }
    const lines = [
      {
        ...options,
        archive: options.archive && withSuffix(options.archive, stampText(options.stamp)),
      },
    ];
    let mask = '';
    let exclude = '';
    const columns = ['source', 'mask', 'exclude', 'archive'] as const;
    const all = linesOrRows({ ...options, lines }, columns, entry, result).map((line): Line => {
      // As in Kettle, a row without an expression keeps that of the row before.
      mask = line.mask || mask;
      exclude = line.exclude || exclude;
      return { ...line, mask, exclude };
    });
    const appends = IF_EXISTS[options.ifExists] === 'append';
    for await (const outcome of inGroups(
      all,
      (line) => appends && line.archive,
      (group) => pack(group, options, entry),
    )) {
      if ('error' in outcome) {
        throw outcome.error;
      }
      for (const files of outcome.done.files) {
        entry.log.basic(`Total zipped files : ${files.length}`);
        await dispose(files, options, entry);
      }
      if (options.addToResult) {
        entry.addResultFile(outcome.done.archive);
      }
    }
    return true;
  },
});
