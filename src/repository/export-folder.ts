/** Writes a repository as a file repository: one file for each definition and shared object. */
import { KettleError } from '../core/errors';
import type { VirtualFile } from '../core/files/virtual-file';
import { EXTENSIONS, pathIn, type Repository } from '../core/model/repository';
import { definitionsToExport, exportedText, XML_HEADER } from '../core/model/repository-export';

const SHARED_EXTENSIONS: Readonly<Record<string, string>> = {
  connection: '.kdb',
  partitionschema: '.kps',
  slaveserver: '.ksl',
  clusterschema: '.kcs',
};
const NOT_IN_NAMES = /[/\\\p{Cc}]/gu;
/** Spoon takes such a name for a URL, and then cannot list the folder. */
const LIKE_URL = /^[a-z][a-z\d+.-]*:/i;
const LONGEST_NAME = 255;
const MOST_NAMED = 5;

/** The texts by their paths in the folder. */
async function filesOf(
  repository: Repository,
  directories: readonly string[],
): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  for await (const { kind, name, origin, node } of definitionsToExport(repository, {
    directories,
  })) {
    const baseName = name + EXTENSIONS[kind];
    const path = pathIn(origin.repositoryDirectory ?? '/', baseName);
    // Under another name, the calls to it would fail.
    if (name.search(NOT_IN_NAMES) >= 0 || Buffer.byteLength(baseName) > LONGEST_NAME) {
      throw new KettleError(
        `the ${kind} ${origin.label} has a name that no file can have; rename it`,
      );
    }
    if (files.has(path)) {
      throw new KettleError(`there are two ${kind}s ${origin.label}; rename one of them`);
    }
    files.set(path, exportedText(node));
  }
  // These are found by the name inside the file.
  for (const object of (await repository.sharedObjects?.()) ?? []) {
    const extension = SHARED_EXTENSIONS[object.name.toLowerCase()];
    let stem = object
      .get('name')
      .replace(NOT_IN_NAMES, '_')
      .replace(/^\.|[:%*?"<>|]/g, '_');
    while (files.has(`/${stem}${extension}`)) {
      stem += '_';
    }
    files.set(`/${stem}${extension}`, exportedText(object));
  }
  return files;
}

/** A link in the folder could lead outside it. */
function below(folder: VirtualFile, path: string): VirtualFile {
  let file = folder;
  for (const name of path.split('/').filter(Boolean)) {
    if (LIKE_URL.test(name)) {
      throw new KettleError(`Spoon cannot open a folder with ${path}, for its colon; rename it`);
    }
    file = file.child(name);
    if (file.isLink) {
      throw new KettleError(`${file} is a symbolic link, and nothing is written through one`);
    }
  }
  return file;
}

/** It writes nothing until all is read and every place is free. */
export async function exportToFolder(
  repository: Repository,
  folder: VirtualFile,
  {
    directories,
    overwrite,
  }: { readonly directories: readonly string[]; readonly overwrite: boolean },
): Promise<void> {
  const folders = directories.map((directory) => below(folder, directory));
  const files = [...(await filesOf(repository, directories))].map(([path, text]) => ({
    file: below(folder, path),
    text,
  }));
  const taken: VirtualFile[] = [];
  for (const { file } of overwrite ? [] : files) {
    if (await file.exists()) {
      taken.push(file);
    }
  }
  if (taken.length > 0) {
    const more = taken.length > MOST_NAMED ? ` and ${taken.length - MOST_NAMED} more` : '';
    throw new KettleError(
      `nothing is written, since these files exist: ${taken.slice(0, MOST_NAMED).join(', ')}${more}; ` +
        'name another folder, or add -overwrite',
    );
  }
  for (const one of folders) {
    await one.createFolder();
  }
  for (const { file, text } of files) {
    await file.parent().createFolder();
    await file.writeWhole(Buffer.from(XML_HEADER + text));
  }
}
