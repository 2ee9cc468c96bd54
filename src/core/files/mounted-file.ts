/**
 * Files in an archive or on a server. Naming one loads nothing; its file system is asked for on
 * first use.
 */
import { KettleError } from '../errors';
import { escapePath, normalPath } from './file-name';
import {
  type ByteRange,
  type Content,
  type FileInfo,
  type Sink,
  VirtualFile,
} from './virtual-file';

/** The methods of `VirtualFile`, by path. One that is left out is refused by name. */
export interface FileSystem {
  stat(path: string): Promise<FileInfo | undefined>;
  read(path: string, range: ByteRange): AsyncIterable<Buffer>;
  /** Base names, in any order. */
  list?(path: string): Promise<string[]>;
  create?(path: string, append: boolean): Promise<Sink>;
  /** Where the system has a way of its own to leave no partial file. */
  writeWhole?(path: string, content: Content, signal?: AbortSignal): Promise<void>;
  /** Makes an empty file beside one, which can later be renamed to it. Gives its base name. */
  beginDraft?(path: string): Promise<string | undefined>;
  createFolder?(path: string): Promise<void>;
  delete?(path: string): Promise<void>;
  rename?(from: string, to: string): Promise<void>;
}

export interface Mount {
  /** What precedes the path in a URI: `zip:file:///a.zip!` or `sftp://host`. */
  readonly root: string;
  open(): Promise<FileSystem>;
  /** Of an archive or a compression: the same, on what `change` makes of the file that holds it. */
  remount?(change: (holder: VirtualFile) => VirtualFile): Mount;
}

export class MountedFile extends VirtualFile {
  readonly localPath = undefined;
  readonly path: string;

  constructor(
    readonly mount: Mount,
    path: string,
  ) {
    super();
    this.path = normalPath(path);
  }

  get uri(): string {
    return this.mount.root + escapePath(this.path).replaceAll('!', '%21');
  }

  parent(): MountedFile {
    return this.child('..');
  }

  child(relativePath: string): MountedFile {
    return new MountedFile(this.mount, `${this.path}/${relativePath}`);
  }

  async stat(): Promise<FileInfo | undefined> {
    return (await this.mount.open()).stat(this.path);
  }

  async list(): Promise<MountedFile[]> {
    const names = await ((await this.mount.open()).list?.(this.path) ?? this.refuse('list'));
    return names.sort().map((name) => this.child(name));
  }

  async *read(range: ByteRange = {}): AsyncIterable<Buffer> {
    yield* (await this.mount.open()).read(this.path, range);
  }

  async create({ append = false } = {}): Promise<Sink> {
    return (await this.mount.open()).create?.(this.path, append) ?? this.refuse('write');
  }

  /** Undefined where this file can only be written in place. */
  async beginDraft(): Promise<MountedFile | undefined> {
    const name = await (await this.mount.open()).beginDraft?.(this.path);
    return name === undefined ? undefined : this.parent().child(name);
  }

  async createFolder(): Promise<void> {
    const system = await this.mount.open();
    if (system.createFolder) {
      await system.createFolder(this.path);
    } else if (this.path !== '/' && (await this.stat())?.type !== 'folder') {
      this.refuse('create the folder');
    }
  }

  async delete(): Promise<void> {
    return (await this.mount.open()).delete?.(this.path) ?? this.refuse('delete');
  }

  async moveTo(target: VirtualFile): Promise<void> {
    const system = await this.mount.open();
    if (system.rename && target instanceof MountedFile && target.mount.root === this.mount.root) {
      return system.rename(this.path, target.path);
    }
    if (!system.delete) {
      this.refuse('move');
    }
    await target.writeWhole(this.read());
    await this.delete();
  }

  override async writeWhole(content: Content, signal?: AbortSignal): Promise<void> {
    const system = await this.mount.open();
    if (system.writeWhole) {
      return system.writeWhole(this.path, content, signal);
    }
    return system.rename ? super.writeWhole(content, signal) : this.writeAll(content, { signal });
  }

  private refuse(action: string): never {
    throw new KettleError(
      `cannot ${action} ${this}: ${this.mount.root.split(':')[0]}: files do not allow that`,
    );
  }
}
