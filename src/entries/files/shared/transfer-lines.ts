/**
 * What the entries that copy and move files have in common: from a line of their table to pairs of
 * files.
 */
import { KettleError } from '../../../core/errors';
import { type Found, listFolder, nameMatcher } from '../../../core/files/file-list';
import { pathBelow, requireFolder } from '../../../core/files/transfer';
import type { VirtualFile } from '../../../core/files/virtual-file';
import {
  expanded,
  flag,
  ignored,
  list,
  path,
  refined,
  type Values,
} from '../../../core/model/options';
import type { Result } from '../../../core/run/result';
import type { Entry } from '../../../core/job/entry';
import { linesOrRows } from '../../shared/file-lines';

/** Spoon marks the paths that belong to no Hadoop cluster. */
const unmarked = (name: string): string => name.replace(/^EMPTY_(SOURCE|DEST)_URL-\d+-/, '');

export const transferFlags = {
  fromRows: flag('arg_from_previous'),
  deep: flag('include_subfolders'),
  toFile: flag('destination_is_a_file'),
  createFolder: flag('create_destination_folder'),
  addToResult: flag('add_result_filesname'),
};

export const transferLineOptions = {
  source: refined(path('source_filefolder', 'read'), unmarked),
  destination: refined(path('destination_filefolder', 'write'), unmarked),
  mask: expanded('wildcard'),
  sourceCluster: ignored('source_configuration_name', 'the path says where the file is'),
  destinationCluster: ignored('destination_configuration_name', 'the path says where the file is'),
};

export const transferOptions = {
  lines: list('fields/field', transferLineOptions),
  ...transferFlags,
};
type Options = Values<typeof transferFlags> & { readonly withFolders: boolean };
export type Line = Readonly<Record<'source' | 'destination' | 'mask', string>>;

export class FolderToFileError extends KettleError {}

export interface Transfer extends Found {
  readonly target: VirtualFile;
  /**
   * The folder that the line names as destination; undefined if the line names a single source
   * file.
   */
  readonly base?: VirtualFile;
}

export function transferLines(
  options: Values<typeof transferOptions>,
  entry: Entry,
  result: Result,
): Line[] {
  return linesOrRows(options, ['source', 'destination', 'mask'], entry, result).filter(
    (line) => line.source && line.destination,
  );
}

export async function transfersOf(
  line: Line,
  options: Options,
  entry: Entry,
  followLinks: boolean,
): Promise<Transfer[]> {
  const source = entry.file(line.source);
  const destination = entry.file(line.destination);
  const info = await source.stat();
  if (!info) {
    throw new KettleError(`the source ${source} does not exist`);
  }
  await requireFolder(options.toFile ? destination.parent() : destination, options.createFolder);
  if (info.type === 'file') {
    const intoFolder = (await destination.stat())?.type === 'folder';
    return [
      { file: source, info, target: intoFolder ? destination.child(source.baseName) : destination },
    ];
  }
  if (options.toFile) {
    throw new FolderToFileError(
      `the source ${source} is a folder, but the destination is said to be a file`,
    );
  }
  const matches = nameMatcher(line.mask);
  const withFolders = options.deep && options.withFolders && !line.mask;
  return (await listFolder(source, options.deep, { followLinks }))
    .filter(({ file, info }) => (info.type === 'file' ? matches(file.baseName) : withFolders))
    .map((found) => ({
      ...found,
      base: destination,
      target: destination.child(pathBelow(source, found.file)),
    }));
}
