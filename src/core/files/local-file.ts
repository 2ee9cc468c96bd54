import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { codeOf, KettleError, messageOf } from '../errors';
import { defineMend } from '../guards';
import { reserveOutput } from '../log/console';
import type { Logger } from '../log/logger';
import { STANDARD_OUTPUT, writeFully } from './descriptor';
import { escapePath } from './file-name';
import { isOwnTemporary } from './leftovers';
import { followLinks, Replacement } from './replacement';
import {
  type ByteRange,
  type Content,
  type FileInfo,
  fill,
  type Sink,
  VirtualFile,
} from './virtual-file';

/** As text it stays below the size for which V8 asks the system for pages of its own. */
const CHUNK = 120 * 1024;

const CAUSES: Readonly<Record<string, string | undefined>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is no folder',
  ENOSPC: 'no space left on the disk',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is too large',
  EROFS: 'the file system is read-only',
  ENOTEMPTY: 'the folder is not empty',
  EMFILE: 'too many open files',
};

const listsGarbledName = defineMend({
  kind: 'misfit-input',
  sentence: 'a file whose name is not UTF-8 is not left out',
});

/** Who works with a file. */
export interface FileUser {
  readonly log?: Logger;
  /** Ends the wait for a server, or for a pipe that is being read. */
  readonly signal?: AbortSignal;
  /** Hears of a path before it is looked at or changed. */
  beforeAccess?(localPath: string): void;
}

/**
 * A file of this machine. Its calls are synchronous, as a turn through the thread pool takes longer
 * than they do.
 */
export class LocalFile extends VirtualFile {
  readonly localPath: string;
  /** Of a listed file whose name is not UTF-8. It can be examined and read, but not named. */
  private rawPath: Buffer | undefined;
  private knownUri: string | undefined;

  constructor(
    name: string,
    private readonly user: FileUser = {},
  ) {
    super();
    this.localPath = path.resolve(name);
  }

  get path(): string {
    return path.sep === '/' ? this.localPath : `/${this.localPath.replaceAll('\\', '/')}`;
  }

  get uri(): string {
    return (this.knownUri ??= `file://${escapePath(this.path)}`);
  }

  override get identity(): string {
    return fs.existsSync(this.localPath)
      ? new LocalFile(fs.realpathSync.native(this.localPath)).uri
      : this.uri;
  }

  override isSameAs(other: VirtualFile): boolean {
    // No link leads to a file that is not there, so the other's need not be followed.
    return fs.existsSync(this.localPath) ? super.isSameAs(other) : this.uri === other.uri;
  }

  override get isLink(): boolean {
    return this.attempt(
      'examine',
      () => fs.lstatSync(this.localPath, { throwIfNoEntry: false })?.isSymbolicLink() ?? false,
    );
  }

  parent(): LocalFile {
    return new LocalFile(path.dirname(this.localPath), this.user);
  }

  child(relativePath: string): LocalFile {
    return new LocalFile(path.join(this.localPath, relativePath), this.user);
  }

  async stat(): Promise<FileInfo | undefined> {
    this.user.beforeAccess?.(this.localPath);
    try {
      const found = fs.statSync(this.rawPath ?? this.localPath, { throwIfNoEntry: false });
      return (
        found && {
          type: found.isDirectory() ? 'folder' : 'file',
          size: found.size,
          modified: Math.floor(found.mtimeMs),
        }
      );
    } catch (error) {
      if (codeOf(error) === 'ENOTDIR') {
        return undefined;
      }
      throw this.failure('examine', error);
    }
  }

  async list(): Promise<LocalFile[]> {
    this.user.beforeAccess?.(this.localPath);
    const names = this.attempt('list', () => fs.readdirSync(this.localPath));
    const garbled = names.some((name) => name.includes('\ufffd')) ? this.garbledNames() : undefined;
    return names
      .filter((name) => !isOwnTemporary(name))
      .sort()
      .flatMap((name) => {
        const file = this.child(name);
        file.rawPath = garbled?.get(name);
        return file.rawPath && !listsGarbledName.applies() ? [] : [file];
      });
  }

  /** The true paths of the children whose names are not UTF-8. */
  private garbledNames(): Map<string, Buffer> {
    const folder = Buffer.from(this.localPath + path.sep);
    const names = fs.readdirSync(this.localPath, 'buffer').filter((name) => !isUtf8(name));
    return new Map(names.map((name) => [name.toString(), Buffer.concat([folder, name])]));
  }

  async *read({ start = 0, end = Infinity }: ByteRange = {}): AsyncIterable<Buffer> {
    this.user.beforeAccess?.(this.localPath);
    let descriptor: number | undefined;
    try {
      const info = fs.statSync(this.rawPath ?? this.localPath);
      if (info.isFIFO() && process.platform === 'linux' && end === Infinity) {
        return yield* await this.openPipe();
      }
      // A pipe can keep us waiting, and must not hold up other steps or signals.
      const isPipe = !info.isFile() && !info.isDirectory();
      descriptor = isPipe
        ? await promisify(fs.open)(this.localPath, 'r')
        : fs.openSync(this.rawPath ?? this.localPath, 'r');
      for (let at = start; at < end;) {
        const chunk = Buffer.allocUnsafe(
          Math.min(CHUNK, end - at, isPipe ? CHUNK : Math.max(info.size - at, 4000)),
        );
        const length = isPipe
          ? (await promisify(fs.read)(descriptor, chunk, 0, chunk.length, null)).bytesRead
          : fs.readSync(descriptor, chunk, 0, chunk.length, at);
        if (length === 0) {
          return;
        }
        at += length;
        yield chunk.subarray(0, length);
      }
    } catch (error) {
      throw this.failure('read', error);
    } finally {
      if (descriptor !== undefined) {
        fs.closeSync(descriptor);
      }
    }
  }

  async create({ append = false } = {}): Promise<Sink> {
    this.user.beforeAccess?.(this.localPath);
    return this.openSink(this.localPath, append);
  }

  /** `place` is where the content goes, which may be another than this file's own for now. */
  protected openSink(place: string, append: boolean): Sink {
    if (STANDARD_OUTPUT.test(place)) {
      // Opening it anew would empty a file that the shell appends to.
      reserveOutput();
      return {
        write: async (bytes) => this.attempt('write', () => writeFully(1, bytes)),
        close: async () => undefined,
      };
    }
    const descriptor = this.attempt('create', () =>
      fs.openSync(place, append ? 'a' : this.flagsToReplace(place)),
    );
    // Windows opens a folder for appending, and would fail only at the first write.
    if (append && fs.fstatSync(descriptor).isDirectory()) {
      fs.closeSync(descriptor);
      throw this.failure('create', CAUSES.EISDIR);
    }
    let open = true;
    return {
      write: async (bytes) => {
        if (!open) {
          throw this.failure('write', 'it is closed');
        }
        this.attempt('write', () => writeFully(descriptor, bytes));
      },
      close: async () => {
        if (!open) {
          return;
        }
        open = false;
        this.attempt('write', () => fs.closeSync(descriptor));
      },
    };
  }

  /**
   * ext4 sends a file that was emptied to the disk as soon as it is closed. That takes longer than
   * writing a small file, and protects nothing where there was no old content.
   */
  private flagsToReplace(place: string): 'w' | number {
    const isBlank =
      !fs.existsSync(this.localPath) && fs.statSync(place, { throwIfNoEntry: false })?.size === 0;
    return isBlank ? fs.constants.O_WRONLY : 'w';
  }

  async createFolder(): Promise<void> {
    this.attempt('create the folder', () => fs.mkdirSync(this.localPath, { recursive: true }));
  }

  async delete(): Promise<void> {
    this.user.beforeAccess?.(this.localPath);
    this.attempt('delete', () =>
      (fs.lstatSync(this.localPath).isDirectory() ? fs.rmdirSync : fs.unlinkSync)(this.localPath),
    );
  }

  async moveTo(target: VirtualFile): Promise<void> {
    this.user.beforeAccess?.(this.localPath);
    this.user.beforeAccess?.(target.localPath ?? '');
    try {
      if (target.localPath) {
        return fs.renameSync(this.localPath, target.localPath);
      }
    } catch (error) {
      if (codeOf(error) !== 'EXDEV') {
        throw this.failure('move', error);
      }
    }
    if (!this.isLink && (await this.stat())?.type === 'folder') {
      await target.createFolder();
      for (const child of await this.list()) {
        await child.moveTo(target.child(child.baseName));
      }
    } else {
      await target.writeWhole(this.read());
    }
    await this.delete();
  }

  /** A device or a pipe is written directly, and a link keeps leading to its file. */
  override async writeWhole(content: Content, signal?: AbortSignal): Promise<void> {
    this.user.beforeAccess?.(this.localPath);
    const replacement = this.attempt('create', () =>
      Replacement.begin(followLinks(this.localPath)),
    );
    if (!replacement) {
      return this.writeAll(content, { signal });
    }
    try {
      await fill(this.openSink(replacement.path, false), content, signal);
      this.attempt('write', () => replacement.commit());
    } catch (error) {
      replacement.rollBack();
      throw error;
    }
  }

  /** A wait in the thread pool could not be ended, and would even keep the process from exiting. */
  private async openPipe(): Promise<AsyncIterable<Buffer>> {
    const { Socket } = await import('node:net');
    const fd = fs.openSync(this.localPath, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    return new Socket({ fd, readable: true, writable: false, signal: this.user.signal });
  }

  protected attempt<T>(action: string, work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw this.failure(action, error);
    }
  }

  private failure(action: string, cause: unknown): KettleError {
    const isGarbled = codeOf(cause) === 'ENOENT' && this.localPath.includes('\ufffd');
    const reason = isGarbled
      ? 'its name is not UTF-8; rename it, as with convmv'
      : (CAUSES[codeOf(cause) ?? ''] ?? messageOf(cause));
    return new KettleError(`cannot ${action} ${this.shownAs ?? this.localPath}: ${reason}`, {
      cause,
    });
  }
}
