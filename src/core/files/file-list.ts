/** The list of files, folders and wildcards that most input steps have. */
import { KettleError } from '../errors';
import { expanded, flag, parallelList, path, type Values } from '../model/options';
import type { Activity } from '../run/activity';
import { javaRegex } from '../values/java-regex';
import type { FileInfo, VirtualFile } from './virtual-file';

/** The tags of one line of the list. Override those that a type spells otherwise. */
export const fileLineOptions = {
  name: path('name', 'read'),
  mask: expanded('filemask', { repository: 'file_mask', about: 'a regular expression for the whole base name' }),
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
}

/** What is in a folder, and with `deep` in all below it, sorted by path. */
export async function listFolder(folder: VirtualFile, deep: boolean): Promise<{ file: VirtualFile; info: FileInfo }[]> {
  const found: { file: VirtualFile; info: FileInfo }[] = [];
  const folders = [folder];
  for (const current of folders) {
    for (const file of await current.list()) {
      const info = await file.stat();
      if (info) found.push({ file, info });
      if (deep && info?.type === 'folder') folders.push(file);
    }
  }
  return found.sort((a, b) => (a.file.path < b.file.path ? -1 : 1));
}

async function filesOfLine(
  line: FileLine,
  named: VirtualFile,
  wanted: FileInfo['type'] | 'all',
): Promise<VirtualFile[]> {
  const info = await named.stat();
  if (!line.mask && !line.exclude) return info ? [named] : [];
  if (info?.type !== 'folder') return [];
  const [mask, exclude] = [line.mask, line.exclude].map((pattern) =>
    pattern ? javaRegex(pattern, { whole: true }) : undefined,
  );
  const matches = ({ baseName }: VirtualFile): boolean => (mask?.test(baseName) ?? true) && !exclude?.test(baseName);
  const content = await listFolder(named, line.subfolders);
  return content
    .filter(({ file, info }) => (wanted === 'all' || info.type === wanted) && matches(file))
    .map(({ file }) => file);
}

/** Lines keep their order and their duplicates. `wanted` narrows what a wildcard finds. */
export async function listFiles(
  activity: Activity,
  lines: readonly FileLine[],
  wanted: FileInfo['type'] | 'all' = 'file',
): Promise<FileList> {
  const [files, missing]: VirtualFile[][] = [[], []];
  for (const line of lines.filter(({ name }) => name)) {
    const named = activity.file(line.name);
    const found = await filesOfLine(line, named, wanted);
    for (const file of found) files.push(file);
    if (found.length === 0 && line.required) missing.push(named);
  }
  return { files, missing };
}

/** The files of a list, which must have all that are required. */
export function requireAll({ files, missing }: FileList): readonly VirtualFile[] {
  if (missing.length > 0) throw new KettleError(`required files are missing: ${missing.join(', ')}`);
  return files;
}
