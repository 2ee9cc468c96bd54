import { posix } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { TLSSocket } from 'node:tls';
import { Client, type FileInfo as Listed, FTPError } from 'basic-ftp';
import { KettleError, messageOf, UnsupportedError } from '../../core/errors';
import type { ByteRange, FileInfo } from '../../core/files/virtual-file';
import { charset } from '../../core/values/charset';
import { connectTo, hostAndPort, type Login, type Route } from '../connect';
import type { Server } from '../known-servers';
import { causeOf, connectMillis, idleMillis, SocketWatchdog, silence } from '../socket-watchdog';
import { tlsOptions } from '../trust';
import { checkFtpsServer } from './ftps';
import { withLineEnds } from './line-ends';
import { RefusedError, Remote, type RemoteEntry, type WriteOptions } from './remote';

export type FtpSecurity = 'none' | 'implicit' | 'AUTH TLS' | 'AUTH SSL';

export interface FtpSettings extends Server, Login, Route {
  readonly security?: FtpSecurity;
  /** Line ends are converted. */
  readonly ascii?: boolean;
  /** Of file names. */
  readonly encoding?: string;
  readonly idleTimeout?: number;
}

const CLOSE_MILLIS = 2000;

/** basic-ftp gives its time-outs no code. */
function isTimeout(error: unknown): boolean {
  return !(error instanceof KettleError) && messageOf(error).startsWith('Timeout');
}

export class FtpRemote extends Remote {
  readonly multiplexes = false;
  private readonly client: Client;
  private readonly ascii: boolean;
  /** The library knows few encodings, so names in any other pass through it as bytes. */
  private readonly toServer: (name: string) => string;
  private readonly fromServer: (name: string) => string;

  private constructor(private readonly settings: FtpSettings) {
    const { security = 'none', signal, idleTimeout, encoding } = settings;
    // The library watches for silence on both of its connections; the watchdog only ends waits when
    // the run stops.
    super(
      new SocketWatchdog(
        `${security === 'none' ? 'ftp' : 'ftps'}://${hostAndPort(settings)}`,
        signal,
        Infinity,
      ),
    );
    this.client = new Client(idleMillis(idleTimeout), { allowSeparateTransferHost: false });
    this.ascii = settings.ascii ?? false;
    const names = charset(encoding || 'UTF-8');
    if (!names.asciiSafe) {
      throw new UnsupportedError(`the control encoding ${encoding} is not supported`, {
        subject: encoding,
      });
    }
    const isUtf8 = ['utf8', 'ascii', 'usascii'].includes(names.id);
    if (!isUtf8) {
      this.client.ftp.encoding = 'latin1';
    }
    this.toServer = (name) => (isUtf8 ? name : names.encode(name).toString('latin1'));
    this.fromServer = (name) => (isUtf8 ? name : names.decode(Buffer.from(name, 'latin1')));
  }

  static async open(settings: FtpSettings): Promise<FtpRemote> {
    const remote = new FtpRemote(settings);
    try {
      await remote.logIn();
      return remote;
    } catch (error) {
      remote.client.close();
      throw error;
    }
  }

  async enter(folder: string): Promise<void> {
    await this.call(`enter the folder ${folder}`, () => this.client.cd(this.toServer(folder)));
  }

  async stat(path: string): Promise<FileInfo | undefined> {
    const refused = (error: unknown): undefined => {
      if (!(error instanceof RefusedError)) {
        throw error;
      }
    };
    const folder: FileInfo = { type: 'folder', size: 0, modified: 0 };
    if (await this.inFolder(path, async () => true).catch(refused)) {
      return folder;
    }
    const action = `look at ${path}`;
    const name = this.toServer(path);
    let size: number | undefined;
    try {
      size = await this.call(action, () => this.client.size(name));
    } catch (error) {
      // Some servers lack SIZE, or refuse it for text.
      if (
        error instanceof Error &&
        error.cause instanceof FTPError &&
        error.cause.code === 550 &&
        !this.ascii
      ) {
        return;
      }
      refused(error);
      const items = await this.inFolder(posix.dirname(path), () =>
        this.call(action, () => this.client.list()),
      ).catch(refused);
      size = items?.find((item) => item.name === posix.basename(name))?.size;
    }
    if (size === undefined) {
      return undefined;
    }
    const modified = await this.call(action, () => this.client.lastMod(name)).catch(refused);
    return { type: 'file', size, modified: modified?.getTime() ?? 0 };
  }

  protected async listing(folder: string): Promise<RemoteEntry[]> {
    const items = await this.inFolder(folder, () =>
      this.call('list the folder', () => this.list()),
    );
    return items.map(({ name, isDirectory, isSymbolicLink, size, modifiedAt }) => {
      if (isSymbolicLink) {
        return { name: this.fromServer(name), type: 'link' };
      }
      const type = isDirectory ? 'folder' : 'file';
      return {
        name: this.fromServer(name),
        type,
        info: modifiedAt && { type, size, modified: modifiedAt.getTime() },
      };
    });
  }

  read(path: string, range: ByteRange = {}): AsyncIterable<Buffer> {
    const bytes = this.download(path, range);
    return this.ascii ? withLineEnds(bytes, process.platform === 'win32' ? '\r\n' : '\n') : bytes;
  }

  async write(
    path: string,
    content: AsyncIterable<Buffer>,
    { append = false, shownAs = path }: WriteOptions = {},
  ): Promise<void> {
    const source = Readable.from(this.ascii ? withLineEnds(content, '\r\n') : content, {
      objectMode: false,
    });
    // The library would take a source that fails for a fault of the server.
    source.on('error', (error) => this.watchdog.cut(error));
    try {
      await this.call(`write ${shownAs}`, () =>
        this.client[append ? 'appendFrom' : 'uploadFrom'](source, this.toServer(path)),
      );
    } finally {
      source.destroy();
    }
  }

  protected async makeFolder(path: string): Promise<void> {
    await this.call(`create the folder ${path}`, () =>
      this.client.send(`MKD ${this.toServer(path)}`),
    );
  }

  async deleteFile(path: string): Promise<void> {
    await this.call(`delete ${path}`, () => this.client.remove(this.toServer(path)));
  }

  async deleteFolder(path: string): Promise<void> {
    await this.call(`delete the folder ${path}`, () =>
      this.client.removeEmptyDir(this.toServer(path)),
    );
  }

  protected async rename(from: string, to: string): Promise<void> {
    await this.call(`rename ${from} to ${to}`, () =>
      this.client.rename(this.toServer(from), this.toServer(to)),
    );
  }

  async close(): Promise<void> {
    const timer = setTimeout(() => this.watchdog.cut(), CLOSE_MILLIS);
    await this.call('quit', () => this.client.send('QUIT')).catch(() => undefined);
    clearTimeout(timer);
    this.client.close();
    this.watchdog.cut();
  }

  private async logIn(): Promise<void> {
    const { client, settings, watchdog } = this;
    const { security = 'none', host, port, user, password } = settings;
    const tls =
      security === 'none' ? {} : { ...(await tlsOptions(host)), rejectUnauthorized: false };
    if (security !== 'implicit') {
      client.ftp.socket = (await connectTo(settings, settings)).resume();
    }
    const patience = connectMillis(settings.connectTimeout);
    const timer = setTimeout(() => watchdog.cut(new Error(silence(patience))), patience);
    try {
      await this.call('connect', () =>
        security === 'implicit'
          ? client.connectImplicitTLS(host, port, tls)
          : client.ftp.handle(undefined, (reply, task) => {
              if (reply instanceof Error) {
                task.reject(reply);
              } else if (reply.code >= 200) {
                task.resolve(reply);
              }
            }),
      );
      if (security.startsWith('AUTH')) {
        await this.call('start TLS', () => client.useTLS(tls, security));
      }
    } finally {
      clearTimeout(timer);
    }
    const { socket } = client.ftp;
    if (socket instanceof TLSSocket) {
      checkFtpsServer(client, settings, 'ca' in tls, (error) => watchdog.cut(error));
    }
    socket.on('close', () => client.closed && setImmediate(() => watchdog.cut()));
    if (settings.proxy?.host || (security === 'none' && socket.remoteFamily === 'IPv4')) {
      this.transferByPasv();
    }
    await this.call(`log in as "${user}"`, () =>
      client.login(this.toServer(user || 'anonymous'), this.toServer(password)),
    );
    await this.call('set up the session', async () => {
      await client.useDefaultSettings();
      // A server may take the option -a for a name, and it shows hidden files.
      client.availableListCommands = client.availableListCommands.filter(
        (one) => one !== 'LIST -a',
      );
      if (client.ftp.encoding !== 'utf8') {
        await client.sendIgnoringError('OPTS UTF8 OFF');
      }
      if (this.ascii) {
        await client.send('TYPE A');
      }
    });
  }

  /** As a plain LIST gives them, which leaves hidden files out, such as unfinished uploads. */
  private async list(): Promise<Listed[]> {
    try {
      const items = await this.client.list();
      const showsAll = this.client.availableListCommands[0] === 'MLSD';
      if (!showsAll || !items.some(({ name }) => name.startsWith('.'))) {
        return items;
      }
      this.client.availableListCommands = ['LIST'];
      return await this.client.list();
    } catch (error) {
      if (error instanceof FTPError && /^[45]50 No files/i.test(error.message)) {
        return [];
      }
      throw error;
    }
  }

  /** The address that the server names is often its own behind a firewall, so it is not used. */
  private transferByPasv(): void {
    this.client.prepareTransfer = async (ftp) => {
      const reply = await ftp.request('PASV');
      const [, high, low] = /(?:\d+,){4}(\d+),(\d+)/.exec(reply.message) ?? [];
      ftp.dataSocket = await connectTo(
        { host: this.settings.host, port: Number(high) * 256 + Number(low) },
        this.settings,
      );
      return reply;
    };
  }

  private async *download(
    path: string,
    { start = 0, end = Infinity }: ByteRange,
  ): AsyncGenerator<Buffer> {
    const pipe = new PassThrough().on('error', () => undefined);
    const transfer = this.call(`read ${path}`, () =>
      this.client.downloadTo(pipe, this.toServer(path), start),
    );
    let isOver = false;
    transfer.then(
      () => (isOver = true),
      (error: Error) => {
        isOver = true;
        pipe.destroy(error);
      },
    );
    try {
      let left = end - start;
      try {
        for await (const chunk of pipe as AsyncIterable<Buffer>) {
          yield chunk.subarray(0, Math.min(left, chunk.length));
          left -= chunk.length;
          if (left <= 0) {
            return;
          }
        }
      } catch (error) {
        await transfer;
        throw error;
      }
      // Only the server's last word tells a whole file from one that broke off.
      await transfer;
    } finally {
      if (!isOver) {
        this.watchdog.cut();
        this.client.close();
      }
    }
  }

  private async inFolder<T>(folder: string, work: () => Promise<T>): Promise<T> {
    if (folder === '' || folder === '.') {
      return work();
    }
    const before = await this.call('tell the current folder', () => this.client.pwd());
    await this.enter(folder);
    try {
      return await work();
    } finally {
      await this.call('return to the current folder', () => this.client.cd(before));
    }
  }

  private call<T>(action: string, work: () => Promise<T>): Promise<T> {
    const attempt = async (): Promise<T> => {
      try {
        return await work();
      } catch (error) {
        if (error instanceof FTPError && !this.client.closed) {
          throw this.refusal(action, error);
        }
        const cause = isTimeout(error) ? silence(this.client.ftp.timeout) : causeOf(error);
        this.watchdog.cut(
          error instanceof KettleError
            ? error
            : new Error(`cannot ${action}: ${cause}`, { cause: error }),
        );
        throw error;
      }
    };
    return this.watchdog.wait(this.watchdog.isCut ? new Promise<T>(() => undefined) : attempt());
  }
}
