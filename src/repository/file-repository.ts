/** A folder of .ktr and .kjb files, with the shared objects in its top folder. */
import path from 'node:path';
import type { VirtualFile } from '../core/files/virtual-file';
import type { DefinitionKind, DefinitionOf } from '../core/model/definition';
import { Loader } from '../core/model/loader';
import { EXTENSIONS, pathIn, type Repository, type StoredObject } from '../core/model/repository';
import { parseXml, type XmlNode } from '../core/model/xml';
import { findNamed } from './registry';
import { placeOf, storedDefinition } from './stored-definition';

/** Connections, partition schemas, slave servers and cluster schemas. */
const SHARED = /^(?!\._).*\.(kdb|kps|ksl|kcs)$/;

class FileRepository implements Repository {
  private readonly loader = new Loader();
  private shared: Promise<XmlNode[]> | undefined;

  constructor(
    readonly name: string,
    private readonly root: VirtualFile,
    private readonly hidesHidden: boolean,
  ) {}

  get place(): string {
    return this.root.identity;
  }

  async load<K extends DefinitionKind>(
    kind: K,
    directory: string,
    name: string,
  ): Promise<DefinitionOf<K> | undefined> {
    const { dir, base } = placeOf(directory, name);
    const found = await this.find(dir);
    const file = found?.folder.child(base + EXTENSIONS[kind]);
    if (!found || !file || (await file.stat())?.type !== 'file') {
      return undefined;
    }
    const { node } = await this.loader.loadFile(file, kind);
    const shared = await this.sharedObjects();
    return storedDefinition(kind, node, { directory: found.directory, name: base }, shared);
  }

  /** An id is a path with the extension. */
  loadById<K extends DefinitionKind>(kind: K, id: string): Promise<DefinitionOf<K> | undefined> {
    return this.load(kind, path.posix.dirname(id), path.posix.basename(id, EXTENSIONS[kind]));
  }

  async list(what: DefinitionKind | 'directory', directory: string): Promise<string[] | undefined> {
    const found = await this.find(directory);
    if (!found) {
      return undefined;
    }
    if (what !== 'directory') {
      return (await this.objects(what, directory)).map(({ name }) => name);
    }
    const names: string[] = [];
    for (const file of await this.visible(found.folder)) {
      if (file.baseName !== '.meta' && (await file.stat())?.type === 'folder') {
        names.push(file.baseName);
      }
    }
    return names;
  }

  async objects(kind: DefinitionKind, directory: string): Promise<StoredObject[]> {
    const found = await this.find(directory);
    if (!found) {
      return [];
    }
    const objects: StoredObject[] = [];
    for (const file of await this.visible(found.folder)) {
      const info = file.baseName.endsWith(EXTENSIONS[kind]) ? await file.stat() : undefined;
      if (info?.type !== 'file') {
        continue;
      }
      const name = path.posix.parse(file.baseName).name;
      const id = pathIn(found.directory, file.baseName);
      objects.push({ name, id, description: '', modifiedBy: '-', modified: info.modified });
    }
    return objects;
  }

  sharedObjects(): Promise<XmlNode[]> {
    return (this.shared ??= this.readShared());
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  private async visible(folder: VirtualFile): Promise<VirtualFile[]> {
    return (await folder.list()).filter(
      ({ baseName }) => !(this.hidesHidden && baseName.startsWith('.')),
    );
  }

  /** As in Kettle, a directory is found in any letter case. None lies above the top folder. */
  private async find(
    wanted: string,
  ): Promise<{ folder: VirtualFile; directory: string } | undefined> {
    let folder = this.root;
    let directory = '/';
    for (const name of path.posix.resolve('/', wanted).split('/').filter(Boolean)) {
      const exact = folder.child(name);
      const child = (await exact.exists())
        ? exact
        : findNamed(await folder.list(), name, (file) => file.baseName);
      if (!child || (await child.stat())?.type !== 'folder') {
        return undefined;
      }
      folder = child;
      directory = pathIn(directory, child.baseName);
    }
    return { folder, directory };
  }

  private async readShared(): Promise<XmlNode[]> {
    const nodes: XmlNode[] = [];
    for (const file of await this.visible(this.root)) {
      if (SHARED.test(file.baseName)) {
        nodes.push(parseXml(await file.readAll(), String(file)));
      }
    }
    return nodes;
  }
}

export function openFolder(name: string, root: VirtualFile, hidesHidden: boolean): Repository {
  return new FileRepository(name, root, hidesHidden);
}
