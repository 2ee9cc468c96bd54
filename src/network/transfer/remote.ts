import { posix } from 'node:path';
import { Readable } from 'node:stream';
import { codeOf } from '../../core/errors';
import type { ByteRange, FileInfo } from '../../core/files/virtual-file';
import { isSet } from '../../core/values/settings';
import { causeOf, type SocketWatchdog, NetworkError } from '../socket-watchdog';

export interface RemoteEntry {
  readonly name: string;
  readonly type: 'file' | 'folder' | 'link';
  /** Where the listing gives it in full. */
  readonly info?: FileInfo;
}

export interface WriteOptions {
  readonly append?: boolean;
  /** For the errors of a temporary file: the name of the file that it is to become. */
  readonly shownAs?: string;
}

/** The server said no, and the connection is still good. */
export class RefusedError extends NetworkError {}

/**
 * SFTP's "permission denied" and "not supported", and FTP's codes for a name or command that is not
 * allowed.
 */
const NOT_ALLOWED = ['3', '8', '500', '502', '550', '553'];

const temporaryName = (path: string, ending: string): string =>
  posix.join(posix.dirname(path), `.${Math.random().toString(36).slice(2)}.${ending}`);

/**
 * A connection to an FTP or SFTP server. Paths are the server's, and may be relative to the current
 * folder.
 */
export abstract class Remote {
  /** Whether several calls may be under way at once. */
  abstract readonly multiplexes: boolean;

  constructor(readonly watchdog: SocketWatchdog) {}

  abstract enter(folder: string): Promise<void>;
  abstract stat(path: string): Promise<FileInfo | undefined>;
  protected abstract listing(folder: string): Promise<RemoteEntry[]>;
  abstract read(path: string, range?: ByteRange): AsyncIterable<Buffer>;
  abstract write(
    path: string,
    content: AsyncIterable<Buffer>,
    options?: WriteOptions,
  ): Promise<void>;
  protected abstract makeFolder(path: string): Promise<void>;
  abstract deleteFile(path: string): Promise<void>;
  abstract deleteFolder(path: string): Promise<void>;
  protected abstract rename(from: string, to: string): Promise<void>;
  /** Never fails. */
  abstract close(): Promise<void>;

  /** By name. The empty path is the current folder. */
  async entries(folder = ''): Promise<RemoteEntry[]> {
    const all = (await this.listing(folder)).filter(({ name }) => name !== '.' && name !== '..');
    return all.sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  /** The names of the wanted files in the current folder, links to files included. */
  async fileNames(wanted: (name: string) => boolean): Promise<string[]> {
    const names: string[] = [];
    for (const { name, type } of await this.entries()) {
      if (wanted(name) && (type === 'link' ? (await this.stat(name))?.type : type) === 'file') {
        names.push(name);
      }
    }
    return names;
  }

  /** With all missing parents. */
  async createFolder(path: string): Promise<void> {
    if (posix.dirname(path) === path || (await this.stat(path))?.type === 'folder') {
      return;
    }
    await this.createFolder(posix.dirname(path));
    await this.makeFolder(path);
  }

  async requireFolder(path: string, mayCreate: boolean): Promise<void> {
    if (mayCreate) {
      await this.createFolder(path);
    } else if ((await this.stat(path))?.type !== 'folder') {
      throw new RefusedError(`${this.watchdog.server}: the folder ${path} does not exist`);
    }
  }

  /**
   * Where the server does not rename onto a file, that file is set aside until the other has taken
   * its place.
   */
  async replace(from: string, to: string): Promise<void> {
    try {
      await this.rename(from, to);
    } catch (error) {
      if (!(error instanceof RefusedError) || (await this.stat(to))?.type !== 'file') {
        throw error;
      }
      const aside = temporaryName(to, 'old');
      await this.rename(to, aside);
      try {
        await this.rename(from, to);
      } catch (again) {
        await this.rename(aside, to);
        throw again;
      }
      await this.deleteFile(aside);
    }
  }

  /**
   * Uploads under a temporary name and renames that. A server that allows neither gets the file
   * directly, after `onDirect`.
   */
  async writeWhole(
    path: string,
    content: () => AsyncIterable<Buffer>,
    onDirect: () => void,
  ): Promise<void> {
    if (isSet('PAN_UPLOAD_IN_PLACE')) {
      return this.write(path, content());
    }
    const partial = temporaryName(path, 'part');
    let arrived = false;
    try {
      await this.write(partial, content(), { shownAs: path });
      arrived = true;
      await this.replace(partial, path);
    } catch (error) {
      await this.deleteFile(partial).catch(() => undefined);
      if (
        !(error instanceof RefusedError) ||
        !(arrived || NOT_ALLOWED.includes(codeOf(error.cause) ?? ''))
      ) {
        throw error;
      }
      // Only where there is no older file to lose, or where the server has shown that it takes the
      // data.
      if (!arrived && (await this.stat(path))) {
        throw error;
      }
      await this.write(path, content());
      onDirect();
    }
  }

  /**
   * Makes an empty file that can be renamed to `path`, and gives its base name. The renaming is
   * tried now, while a server that refuses it can still be given the file directly.
   */
  async beginDraft(path: string): Promise<string | undefined> {
    if (isSet('PAN_UPLOAD_IN_PLACE') || (await this.stat(path))?.type === 'folder') {
      return undefined;
    }
    let draft = temporaryName(path, 'part');
    try {
      await this.write(draft, Readable.from([]), { shownAs: path });
      const renamed = temporaryName(path, 'part');
      await this.rename(draft, renamed);
      draft = renamed;
      if ((await this.makeLike?.(draft, path)) !== false) {
        return posix.basename(draft);
      }
    } catch (error) {
      if (!(error instanceof RefusedError)) {
        throw error;
      }
    }
    await this.deleteFile(draft).catch(() => undefined);
    return undefined;
  }

  /** Gives a draft the mode and owner of the old file. False if that is no plain file. */
  protected makeLike?(draft: string, path: string): Promise<boolean>;

  protected refusal(action: string, cause: unknown): RefusedError {
    return new RefusedError(`${this.watchdog.server}: cannot ${action}: ${causeOf(cause)}`, {
      cause,
    });
  }
}
