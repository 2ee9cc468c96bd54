/** The list of files, folders and wildcards that most input steps have. */
import { KettleError } from '../errors';
import { expanded, flag, parallelList, path, type Values } from '../model/options';
import type { Activity } from '../run/activity';
import { breathe } from '../run/pause';
import { javaRegex } from '../values/java-regex';
import type { FileInfo, VirtualFile } from './virtual-file';

/** The tags of one line of the list. Override those that a type spells otherwise. */
export const fileLineOptions = {
  name: path('name', 'read'),
  mask: expanded('filemask', {
    repository: 'file_mask',
    about: 'a regular expression for the whole base name',
  }),
  exclude: expanded('exclude_filemask', { repository: 'exclude_file_mask' }),
  required: flag('file_required'),
  subfolders: flag('include_subfolders'),
};
export type FileLine = Values<typeof fileLineOptions>;

export const fileListOption = parallelList('file', fileLineOptions);

export interface FileList {
  readonly files: readonly VirtualFile[];
  /** Required files that are not there, and required folders in which nothing matches. */
  readonly missing: readonly VirtualFile[];
  /** For each of those, what is missing, in words. */
  readonly lacks?: readonly string[];
}

export interface Found {
  readonly file: VirtualFile;
  readonly info: FileInfo;
}

/**
 * What is in a folder, and with `deep` in all below it, sorted by path. What deletes or moves does
 * not follow links.
 */
export async function listFolder(
  folder: VirtualFile,
  deep: boolean,
  { followLinks = true } = {},
): Promise<Found[]> {
  const found: Found[] = [];
  const folders = [{ folder, linksOnTheWay: [] as string[] }];
  for (const { folder: current, linksOnTheWay } of folders) {
    for (const file of await current.list()) {
      const info = await file.stat();
      if (info) {
        found.push({ file, info });
      }
      if (!deep || info?.type !== 'folder') {
        continue;
      }
      if (!file.isLink) {
        folders.push({ folder: file, linksOnTheWay });
      } else if (followLinks) {
        const way = [...linksOnTheWay, current.identity];
        const leadsBack = way.some((passed) => `${passed}/`.startsWith(`${file.identity}/`));
        if (!leadsBack) {
          folders.push({ folder: file, linksOnTheWay: way });
        }
      }
    }
    await breathe();
  }
  return found.sort((a, b) => (a.file.path < b.file.path ? -1 : 1));
}

/**
 * Whether a whole name matches the first regular expression and not the second. Either may be
 * empty.
 */
export function nameMatcher(mask: string, exclude = ''): (name: string) => boolean {
  const [wanted, unwanted] = [mask, exclude].map((pattern) =>
    pattern ? javaRegex(pattern, { whole: true }) : undefined,
  );
  return (name) => (wanted?.test(name) ?? true) && !unwanted?.test(name);
}

/**
 * The file itself, or the files in the folder whose base names match; undefined if nothing is
 * there.
 */
export async function filesAt(
  place: VirtualFile,
  mask: string,
  deep: boolean,
  options?: { readonly followLinks: boolean },
): Promise<Found[] | undefined> {
  const info = await place.stat();
  if (info?.type !== 'folder') {
    return info && [{ file: place, info }];
  }
  const matches = nameMatcher(mask);
  return (await listFolder(place, deep, options)).filter(
    ({ file, info }) => info.type === 'file' && matches(file.baseName),
  );
}

async function filesOfLine(
  line: FileLine,
  named: VirtualFile,
  wanted: FileInfo['type'] | 'all',
): Promise<VirtualFile[]> {
  const info = await named.stat();
  if (info?.type !== 'folder') {
    return info ? [named] : [];
  }
  const matches = nameMatcher(line.mask, line.exclude);
  const content = await listFolder(named, line.subfolders);
  return content
    .filter(
      ({ file, info }) => (wanted === 'all' || info.type === wanted) && matches(file.baseName),
    )
    .map(({ file }) => file);
}

/**
 * Duplicates stay. As in Kettle, a folder sorts all that is listed up to it. `wanted` narrows what
 * a wildcard finds.
 */
export async function listFiles(
  activity: Activity,
  lines: readonly FileLine[],
  wanted: FileInfo['type'] | 'all' = 'file',
): Promise<FileList> {
  const files: VirtualFile[] = [];
  const missing: VirtualFile[] = [];
  const lacks: string[] = [];
  let absent: VirtualFile | undefined;
  for (const line of lines.filter(({ name }) => name)) {
    const named = activity.file(line.name);
    const found = await filesOfLine(line, named, wanted);
    for (const file of found) {
      files.push(file);
    }
    const isFolder = (await named.stat())?.type === 'folder';
    if (isFolder) {
      files.sort((a, b) => Number(String(a) > String(b)) - Number(String(a) < String(b)));
    }
    if (found.length === 0 && line.required) {
      missing.push(named);
      const except = line.exclude && ` but not ${line.exclude}`;
      const matching = `one in ${named} that matches ${line.mask || '.*'}${except}`;
      lacks.push(isFolder ? matching : String(named));
    } else if (found.length === 0 && !line.mask && !(await named.exists())) {
      absent ??= named;
    }
  }
  if (absent && files.length === 0) {
    activity.noteMissing?.(absent);
  }
  return { files, missing, lacks };
}

/** The files of a list, which must have all that are required. */
export function requireAll({ files, lacks = [] }: FileList): readonly VirtualFile[] {
  if (lacks.length > 0) {
    throw new KettleError(`required files are missing: ${lacks.join(', ')}`);
  }
  return files;
}

export async function requireFile(file: VirtualFile): Promise<Found> {
  const info = await file.stat();
  if (info?.type !== 'file') {
    throw new KettleError(`${file} ${info ? 'is a folder' : 'does not exist'}`);
  }
  return { file, info };
}
