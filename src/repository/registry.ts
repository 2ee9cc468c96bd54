/** repositories.xml: the repositories that a site knows. */
import path from 'node:path';
import { resolveFile } from '../core/files/resolve';
import type { VirtualFile } from '../core/files/virtual-file';
import { parseXml, type XmlNode } from '../core/model/xml';
import { sameName } from '../core/names';
import { kettleFolder } from '../core/variables/environment';

export interface RegisteredRepository {
  readonly name: string;
  readonly description: string;
  /** Kettle's id of the kind of repository. */
  readonly type: string;
  readonly node: XmlNode;
  /** The database of a database repository. */
  readonly connection: XmlNode | undefined;
}

export const DATABASE_REPOSITORY = 'KettleDatabaseRepository';
export const FILE_REPOSITORY = 'KettleFileRepository';

/** The one with exactly that name, or else with it in another letter case. */
export function findNamed<T>(
  all: readonly T[],
  name: string,
  nameOf: (one: T) => string,
): T | undefined {
  return all.find((one) => nameOf(one) === name) ?? all.find((one) => sameName(nameOf(one), name));
}

/** The file in the current folder counts before that in `.kettle`. */
export async function readRepositories(): Promise<{
  file: string;
  repositories: RegisteredRepository[];
}> {
  const fileIn = (folder: string): VirtualFile =>
    resolveFile(path.resolve(folder, 'repositories.xml'));
  const local = fileIn('.');
  const file = (await local.stat())?.type === 'file' ? local : fileIn(kettleFolder());
  if (!(await file.exists())) {
    return { file: String(file), repositories: [] };
  }
  const root = parseXml(await file.readAll(), String(file));
  const repositories = root.all('repository').map((node) => ({
    name: node.get('name'),
    description: node.get('description') || node.get('name'),
    // Kettle 3 knew only one kind.
    type: node.get('id') || DATABASE_REPOSITORY,
    node,
    connection: findNamed(root.all('connection'), node.get('connection'), (connection) =>
      connection.get('name'),
    ),
  }));
  return { file: String(file), repositories };
}
