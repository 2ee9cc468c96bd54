import { posix } from 'node:path';
import { promisify } from 'node:util';
import type { SFTPWrapper, Stats } from 'ssh2';
import SftpClient from 'ssh2-sftp-client';
import { codeOf, messageOf } from '../../core/errors';
import type { ByteRange, FileInfo } from '../../core/files/virtual-file';
import { hostAndPort } from '../connect';
import { idleMillis, SocketWatchdog } from '../socket-watchdog';
import { loginError, sshConfig, type SshSettings } from '../ssh';
import { RefusedError, Remote, type RemoteEntry, type WriteOptions } from './remote';

/**
 * Every server takes blocks of this size. So many are under way at once, or the distance would set
 * the speed.
 */
const BLOCK_BYTES = 32 * 1024;
const BLOCKS_AHEAD = 64;
const CLOSE_MILLIS = 2000;

/** A promise that may fail before anything waits for it. */
function ahead<T>(work: Promise<T>): Promise<T> {
  work.catch(() => undefined);
  return work;
}

export class SftpRemote extends Remote {
  readonly multiplexes = true;
  private folder = '.';

  private constructor(
    watchdog: SocketWatchdog,
    private readonly client: SftpClient,
    private readonly channel: SFTPWrapper,
  ) {
    super(watchdog);
  }

  static async open(
    settings: SshSettings & { readonly idleTimeout?: number },
  ): Promise<SftpRemote> {
    const watchdog = new SocketWatchdog(
      `sftp://${hostAndPort(settings)}`,
      settings.signal,
      idleMillis(settings.idleTimeout),
    );
    const client = new SftpClient('sftp', {
      error: (error) => watchdog.cut(error),
      end: () => watchdog.cut(),
      close: () => watchdog.cut(),
    });
    try {
      const config = await sshConfig(settings, watchdog);
      const connecting = client
        .connect(config)
        .catch((error: unknown) => Promise.reject(loginError(error, settings)));
      const channel = await watchdog.wait(connecting);
      config.sock?.on('close', () => watchdog.cut());
      channel.on('error', (error: Error) => watchdog.cut(error)).on('close', () => watchdog.cut());
      return new SftpRemote(watchdog, client, channel);
    } catch (error) {
      watchdog.cut(error);
      throw error;
    }
  }

  async enter(folder: string): Promise<void> {
    await this.requireFolder(folder, false);
    this.folder = this.at(folder);
  }

  async stat(path: string): Promise<FileInfo | undefined> {
    try {
      const stats = await this.call(
        `look at ${path}`,
        promisify(this.channel.stat).call(this.channel, this.at(path)),
      );
      return {
        type: stats.isDirectory() ? 'folder' : 'file',
        size: stats.size,
        modified: stats.mtime * 1000,
      };
    } catch (error) {
      if (error instanceof RefusedError && codeOf(error.cause) === '2') {
        return undefined;
      }
      throw error;
    }
  }

  protected async listing(folder: string): Promise<RemoteEntry[]> {
    // The client's own listing goes by a text whose form the protocol leaves open.
    const items = await this.call(
      `list ${this.at(folder)}`,
      promisify(this.channel.readdir).call(this.channel, this.at(folder)),
    );
    return items.map(({ filename: name, attrs }) => {
      if (attrs.isSymbolicLink() || attrs.mode === undefined) {
        return { name, type: 'link' };
      }
      const type = attrs.isDirectory() ? 'folder' : 'file';
      return { name, type, info: { type, size: attrs.size, modified: attrs.mtime * 1000 } };
    });
  }

  async *read(path: string, { start = 0, end = Infinity }: ByteRange = {}): AsyncGenerator<Buffer> {
    const action = `read ${path}`;
    const handle = await this.call(action, this.openFile(path, 'r'));
    const block = (position: number): Promise<Buffer> =>
      new Promise((resolve, reject) => {
        const bytes = Buffer.allocUnsafe(Math.min(BLOCK_BYTES, end - position));
        // A server may give less than was asked for before the end of the file.
        const fill = (have: number): void =>
          this.channel.read(
            handle,
            bytes,
            have,
            bytes.length - have,
            position + have,
            (error, more) => {
              if (error) {
                reject(error);
              } else if (more > 0 && have + more < bytes.length) {
                fill(have + more);
              } else {
                resolve(bytes.subarray(0, have + more));
              }
            },
          );
        fill(0);
      });
    const asked: Promise<Buffer>[] = [];
    try {
      for (let position = start, window = 1; ; window = Math.min(window + 1, BLOCKS_AHEAD)) {
        for (; asked.length < window && position < end; position += BLOCK_BYTES) {
          asked.push(ahead(block(position)));
        }
        const next = asked.shift();
        const bytes = next && (await this.call(action, next));
        if (bytes?.length) {
          yield bytes;
        }
        if (bytes?.length !== BLOCK_BYTES) {
          return;
        }
      }
    } finally {
      await this.call(action, this.closeFile(handle)).catch(() => undefined);
    }
  }

  async write(
    path: string,
    content: AsyncIterable<Buffer>,
    { append = false, shownAs = path }: WriteOptions = {},
  ): Promise<void> {
    const action = `write ${shownAs}`;
    let position = append ? ((await this.stat(path))?.size ?? 0) : 0;
    const handle = await this.call(action, this.openFile(path, append ? 'a' : 'w'));
    const put = promisify(this.channel.write).bind(this.channel);
    const sent: Promise<unknown>[] = [];
    try {
      for await (const chunk of content) {
        for (let at = 0; at < chunk.length; at += BLOCK_BYTES) {
          const bytes = chunk.subarray(at, at + BLOCK_BYTES);
          sent.push(ahead(put(handle, bytes, 0, bytes.length, position)));
          position += bytes.length;
          if (sent.length >= BLOCKS_AHEAD) {
            await this.call(action, Promise.all(sent.splice(0, BLOCKS_AHEAD / 4)));
          }
        }
      }
      await this.call(action, Promise.all(sent));
    } catch (error) {
      await this.call(action, this.closeFile(handle)).catch(() => undefined);
      throw error;
    }
    await this.call(action, this.closeFile(handle));
  }

  protected override async makeLike(draft: string, path: string): Promise<boolean> {
    const look = (name: string): Promise<Stats> =>
      this.call(`look at ${path}`, promisify(this.channel.lstat).call(this.channel, this.at(name)));
    if (!(await this.stat(path))) {
      return true;
    }
    const [old, made] = await Promise.all([look(path), look(draft)]);
    const { mode, uid, gid } = old;
    if (old.isFile() && (mode !== made.mode || uid !== made.uid || gid !== made.gid)) {
      await this.call(
        `write ${path}`,
        this.request((done) => this.channel.setstat(this.at(draft), { mode, uid, gid }, done)),
      );
    }
    return old.isFile();
  }

  protected async makeFolder(path: string): Promise<void> {
    await this.call(
      `create the folder ${path}`,
      this.request((done) => this.channel.mkdir(this.at(path), done)),
    );
  }

  async deleteFile(path: string): Promise<void> {
    await this.call(
      `delete ${path}`,
      this.request((done) => this.channel.unlink(this.at(path), done)),
    );
  }

  async deleteFolder(path: string): Promise<void> {
    await this.call(
      `delete the folder ${path}`,
      this.request((done) => this.channel.rmdir(this.at(path), done)),
    );
  }

  protected async rename(from: string, to: string): Promise<void> {
    const source = this.at(from);
    const target = this.at(to);
    const renaming = this.request((done) => {
      try {
        this.channel.ext_openssh_rename(source, target, done);
      } catch {
        // The server lacks the extension that replaces a file in one go.
        this.channel.rename(source, target, done);
      }
    });
    await this.call(`rename ${from} to ${to}`, renaming);
  }

  async close(): Promise<void> {
    if (!this.watchdog.isCut) {
      await this.watchdog.wait(this.client.end(), CLOSE_MILLIS).catch(() => undefined);
    }
    this.watchdog.cut();
  }

  private at(path: string): string {
    return path.startsWith('/') ? path : posix.join(this.folder, path);
  }

  private request<T = void>(
    send: (done: (error?: Error | null, value?: T) => void) => void,
  ): Promise<T> {
    return new Promise((resolve, reject) =>
      send((error, value) => (error ? reject(error) : resolve(value as T))),
    );
  }

  private openFile(path: string, mode: 'r' | 'w' | 'a'): Promise<Buffer> {
    return this.request((done) => this.channel.open(this.at(path), mode, done));
  }

  private closeFile(handle: Buffer): Promise<void> {
    return this.request((done) => this.channel.close(handle, done));
  }

  /**
   * A status from the server has a number for its code; anything else is a fault of the connection.
   */
  private call<T>(action: string, work: Promise<T>): Promise<T> {
    return this.watchdog.wait(
      work.catch((error: unknown) => {
        if (/^\d+$/.test(codeOf(error) ?? '')) {
          throw this.refusal(action, error);
        }
        this.watchdog.cut(
          new Error(`cannot ${action}: the connection broke off (${messageOf(error)})`, {
            cause: error,
          }),
        );
        throw error;
      }),
    );
  }
}
