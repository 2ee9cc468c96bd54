/** ftp:, ftps: and sftp: files. */
import os from 'node:os';
import { posix } from 'node:path';
import { PassThrough } from 'node:stream';
import { hideSecret } from '../../core/log/secrets';
import { vfsSetting } from '../vfs-setting';
import { plainName } from '../transfer/move';
import type { Remote } from '../transfer/remote';
import { toInt } from '../../core/values/java-text';
import { decryptPassword } from '../../core/variables/passwords';
import { LocalFile } from '../../core/files/local-file';
import type { FileSystem } from '../../core/files/mounted-file';
import type { FileInfo, Sink } from '../../core/files/virtual-file';
import type { Place } from './names';
import { borrow } from './pool';

const LISTING_MILLIS = 2000;

/**
 * What the latest listing told, since walking a folder asks about each file next. Each answer is
 * given once.
 */
let listed = { at: 0, infos: new Map<string, FileInfo | undefined>() };

const settingOf = ({ variables, scheme, host }: Place, name: string): string =>
  vfsSetting(variables, `${scheme}.${name}`, host) ?? '';

async function usualKey(): Promise<string | undefined> {
  const file = new LocalFile(`${os.homedir()}/.ssh/id_rsa`);
  return (await file.exists()) ? file.localPath : undefined;
}

async function connect(place: Place): Promise<Remote> {
  const setting = (name: string): string => settingOf(place, name);
  const secret = (name: string): string => hideSecret(decryptPassword(setting(name)));
  if (place.scheme === 'sftp') {
    const { SftpRemote } = await import('../transfer/sftp');
    return SftpRemote.open({
      ...place,
      port: place.port ?? 22,
      user: place.user || os.userInfo().username,
      keyFile: setting('identity') || (place.password ? undefined : await usualKey()),
      passphrase: secret('authkeypassphrase'),
      compress: setting('compression').startsWith('zlib'),
      idleTimeout: toInt(setting('timeout'), 0),
      proxy: {
        kind: /socks/i.test(setting('proxyType')) ? 'socks' : 'http',
        host: setting('proxyHost'),
        port: toInt(setting('proxyPort'), 0),
        user: setting('proxyUser'),
        password: secret('proxyPassword'),
      },
    });
  }
  const { FtpRemote } = await import('../transfer/ftp');
  const isImplicit = /implicit/i.test(setting('ftpsMode') || setting('ftpsType'));
  const security = isImplicit ? 'implicit' : 'AUTH TLS';
  return FtpRemote.open({
    ...place,
    port: place.port ?? (isImplicit ? 990 : 21),
    password: place.user ? place.password : 'anonymous',
    security: place.scheme === 'ftp' ? 'none' : security,
    encoding: setting('controlEncoding'),
    connectTimeout: toInt(setting('connectTimeout'), 0),
    idleTimeout: toInt(setting('soTimeout') || setting('dataTimeout'), 0),
  });
}

/** A sink for a transfer that pulls its bytes. */
function sinkOf(transfer: (chunks: AsyncIterable<Buffer>) => Promise<void>): Sink {
  const pipe = new PassThrough().on('error', () => undefined);
  const done = transfer(pipe);
  let interrupt: (error: unknown) => void = () => undefined;
  let failure: unknown;
  let isClosed = false;
  done.catch((error: unknown) => interrupt((failure = error)));
  return {
    write: (bytes) =>
      new Promise((resolve, reject) => {
        interrupt = reject;
        if (failure) {
          reject(failure);
        } else {
          pipe.write(Buffer.from(bytes), (error) => error || resolve());
        }
      }),
    async close() {
      if (isClosed) {
        return;
      }
      isClosed = true;
      pipe.end();
      await done;
    },
  };
}

export default function serverFiles(place: Place): FileSystem {
  const checking = settingOf(place, 'StrictHostKeyChecking');
  const key = `${place.root} ${settingOf(place, 'identity')} ${checking}`;
  // Kettle starts sftp: paths at the server's root, and the others in the user's folder.
  const fromHome =
    (settingOf(place, 'userDirIsRoot') || String(place.scheme !== 'sftp')).toLowerCase() === 'true';
  const at = (path: string): string => (fromHome ? path.slice(1) || '.' : path);

  async function using<T>(work: (remote: Remote) => Promise<T>): Promise<T> {
    const loan = await borrow(key, () => connect(place));
    try {
      return await work(loan.remote);
    } finally {
      loan.giveBack();
    }
  }

  function changing<T>(work: (remote: Remote) => Promise<T>): Promise<T> {
    return using(work).finally(() => listed.infos.clear());
  }

  return {
    async stat(path) {
      const known =
        Date.now() - listed.at < LISTING_MILLIS ? listed.infos.get(key + path) : undefined;
      listed.infos.delete(key + path);
      return known ?? using((remote) => remote.stat(at(path)));
    },
    async list(path) {
      const entries = await using((remote) => remote.entries(at(path)));
      listed = {
        at: Date.now(),
        infos: new Map(entries.map(({ name, info }) => [key + posix.join(path, name), info])),
      };
      return entries.map(({ name }) => plainName(name, path));
    },
    async *read(path, range) {
      const loan = await borrow(key, () => connect(place));
      try {
        yield* loan.remote.read(at(path), range);
      } finally {
        loan.giveBack();
      }
    },
    async create(path, append) {
      // A server that is not there is told now, and not after the first rows.
      await using(async () => undefined);
      return sinkOf((chunks) => changing((remote) => remote.write(at(path), chunks, { append })));
    },
    beginDraft: (path) => changing((remote) => remote.beginDraft(at(path))),
    createFolder: (path) => changing((remote) => remote.createFolder(at(path))),
    delete: (path) =>
      changing((remote) =>
        remote.deleteFile(at(path)).catch(async (error: unknown) => {
          if ((await remote.stat(at(path)))?.type !== 'folder') {
            throw error;
          }
          await remote.deleteFolder(at(path));
        }),
      ),
    rename: (from, to) => changing((remote) => remote.replace(at(from), at(to))),
  };
}
