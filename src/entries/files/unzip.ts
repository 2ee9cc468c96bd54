import fs from 'node:fs';
import type { Member } from '../../formats/archives/archive';
import { zipMembers } from '../../formats/archives/zip';
import { filesAt, nameMatcher } from '../../core/files/file-list';
import { escapePath, normalPath } from '../../core/files/file-name';
import { stampOptions, stampText, uniqueStamp, withSuffix } from '../../core/files/stamp';
import { moveFile, requireFolder, safeChild } from '../../core/files/transfer';
import type { VirtualFile } from '../../core/files/virtual-file';
import { defineMend } from '../../core/guards';
import {
  choice,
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
import { Attempts, successOptions } from '../../core/job/attempts';

/** Whether a member is taken although its file exists, by how much larger the member is. */
const TAKES = {
  SKIP: () => false,
  OVERWRITE: () => true,
  UNIQ: () => true,
  FAIL: () => false,
  OVERWRITE_DIFF_SIZE: (larger) => larger !== 0,
  OVERWRITE_EQUAL_SIZE: (larger) => larger === 0,
  OVERWRITE_ZIP_BIG: (larger) => larger > 0,
  OVERWRITE_ZIP_BIG_EQUAL: (larger) => larger >= 0,
  OVERWRITE_ZIP_BIG_SMALL: (larger) => larger < 0,
  OVERWRITE_ZIP_BIG_SMALL_EQUAL: (larger) => larger <= 0,
} satisfies Record<string, (larger: number) => boolean>;
const DELETE = 1;
const MOVE = 2;

const options = {
  source: path('zipfilename', 'read', { about: 'an archive, or a folder of them' }),
  sourceMask: expanded('wildcardSource', {
    about: 'for the base name or whole path of an archive',
  }),
  fromRows: flag('isfromprevious'),
  mask: expanded('wildcard', { about: 'for the base name or whole `zip:` name of a member' }),
  exclude: expanded('wildcardexclude'),
  target: path('targetdirectory', 'write'),
  createFolder: flag('createfolder'),
  ownFolder: flag('rootzip'),
  stamp: stampOptions('adddate', 'addtime'),
  stampOriginalTime: flag('addOriginalTimestamp'),
  keepTime: flag('setOriginalModificationDate'),
  ifExists: choice('iffileexists', Object.keys(TAKES) as (keyof typeof TAKES)[], { lenient: true }),
  afterwards: integer('afterunzip', -1, { about: '1 deletes the archive, 2 moves it' }),
  moveTo: path('movetodirectory', 'write'),
  createMoveTo: flag('create_move_to_directory'),
  addToResult: flag('addfiletoresult'),
  success: successOptions('nr_limit'),
};
type Settings = Values<typeof options>;

const baseNameCounts = defineMend({
  kind: 'ignored-settings',
  sentence: 'a wildcard that fits the base name counts too',
});

/** Kettle holds the wildcards against the whole path only. */
function pathMatcher(mask: string, exclude = ''): (path: string, name: string) => boolean {
  const isWanted = nameMatcher(mask);
  const isKept = nameMatcher('', exclude);
  return (path, name) => {
    const inKettle = isWanted(path) && isKept(path);
    const names = [path, name.slice(name.lastIndexOf('/') + 1)];
    const isMeant = names.some(isWanted) && names.every(isKept);
    return isMeant === inKettle || baseNameCounts.applies() ? isMeant : inKettle;
  };
}

async function extract(
  member: Member,
  place: VirtualFile,
  settings: Settings,
  entry: Entry,
): Promise<void> {
  const suffixed = (file: VirtualFile, suffix: string): VirtualFile =>
    file.parent().child(withSuffix(file.baseName, suffix));
  let file = suffixed(
    place,
    stampText(settings.stamp, settings.stampOriginalTime ? member.modified : undefined),
  );
  const existing = await file.stat();
  if (existing && settings.ifExists === 'FAIL') {
    throw new KettleError(`${file} exists already`);
  }
  if (existing && !TAKES[settings.ifExists](member.size - existing.size)) {
    return;
  }
  if (existing && settings.ifExists === 'UNIQ') {
    file = suffixed(file, uniqueStamp());
  }
  await file.writeWhole(member.read(), entry.signal);
  if (settings.keepTime && file.localPath) {
    fs.utimesSync(file.localPath, new Date(), new Date(member.modified));
  }
  if (settings.addToResult) {
    entry.addResultFile(file);
  }
}

async function unpack(
  archive: VirtualFile,
  settings: Settings,
  entry: Entry,
  attempts: Attempts,
): Promise<void> {
  const folder = safeChild(
    entry.file(settings.target),
    settings.ownFolder ? archive.baseName.replace(/\.[^.]*$/, '') : '',
  );
  const members = (await zipMembers(archive)).map((member) => ({
    member,
    place: safeChild(folder, member.name),
  }));
  const matches = pathMatcher(settings.mask, settings.exclude);
  const errorsBefore = attempts.errors;
  await attempts.each(members, async ({ member, place }) => {
    await (member.type === 'folder' ? place : place.parent()).createFolder();
    if (
      member.type === 'file' &&
      matches(`zip:${archive.uri}!${escapePath(normalPath(member.name))}`, member.name)
    ) {
      await extract(member, place, settings, entry);
    }
  });
  if (attempts.errors > errorsBefore) {
    return;
  }
  if (settings.afterwards === DELETE) {
    await archive.delete();
  }
  if (settings.afterwards === MOVE) {
    await moveFile(archive, entry.file(settings.moveTo).child(archive.baseName));
  }
  attempts.successes++;
}

export default defineEntry({
  title: 'Unzip file',
  summary: 'Unpacks zip archives.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options,
  async run({ options, entry, result }) {
    const lines = linesOrRows(
      { ...options, lines: [options] },
      ['source', 'sourceMask'],
      entry,
      result,
    );
    if (lines.length === 0) {
      throw new KettleError('there is no result row that names an archive');
    }
    await requireFolder(entry.file(options.target), options.createFolder);
    if (options.afterwards === MOVE) {
      await requireFolder(entry.file(options.moveTo), options.createMoveTo);
    }
    const attempts = new Attempts(entry, options.success);
    await attempts.each(lines, async (line) => {
      const source = entry.file(line.source);
      const found = await filesAt(source, '', false);
      if (!found) {
        throw new KettleError(`the archive ${source} does not exist`);
      }
      const matches = pathMatcher(line.sourceMask);
      const archives = found.filter(
        ({ file }) => file === source || matches(file.path, file.baseName),
      );
      await attempts.each(archives, ({ file }) => unpack(file, options, entry, attempts));
    });
    result.lines.written = attempts.successes;
    return attempts.succeeded;
  },
});
