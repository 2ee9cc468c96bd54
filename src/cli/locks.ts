/** Locks of the operating system. They end with the process however that ends, so none is stale. */
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import { text } from 'node:stream/consumers';
import { codeOf, KettleError, messageOf } from '../core/errors';
import { systemProperties } from '../core/variables/system-properties';

export type Release = () => void;

/** Empty if the holder is on another machine, or too busy to tell. */
export interface Holder {
  readonly pid?: number;
  readonly user?: string;
  readonly since?: string;
}

const ANSWER_MILLIS = 1000;

/** Where the system has names for sockets that are no files. They are the same for all users. */
const NAMELESS: Readonly<Record<string, string | undefined>> = {
  linux: '\0',
  win32: '\\\\.\\pipe\\',
};

async function askHolder(address: string): Promise<Holder> {
  const socket = net.connect({ path: address, signal: AbortSignal.timeout(ANSWER_MILLIS) });
  try {
    return JSON.parse(await text(socket)) as Holder;
  } catch {
    return {};
  }
}

async function lockAddress(address: string): Promise<Release | Holder> {
  const user = systemProperties.get('user.name');
  const holder = JSON.stringify({ pid: process.pid, user, since: new Date().toISOString() });
  const server = net.createServer((socket) => socket.on('error', () => undefined).end(holder));
  try {
    await once(server.listen(address).unref(), 'listening');
    return () => void server.close();
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE') {
      return askHolder(address);
    }
    throw error;
  }
}

/**
 * Node has no file locks, but SQLite takes them. The file stays empty, and is never deleted:
 * another run may just have opened it.
 */
async function lockFile(file: string): Promise<Release | Holder> {
  const { default: Sqlite } = await import('libsql');
  const { O_CREAT, O_NOFOLLOW, O_RDWR } = fs.constants;
  const descriptor = fs.openSync(file, O_CREAT | O_NOFOLLOW | O_RDWR);
  const { size, uid } = fs.fstatSync(descriptor);
  // The next run may be another user's.
  if (size === 0 && uid === process.getuid?.()) {
    fs.fchmodSync(descriptor, 0o666);
  }
  fs.closeSync(descriptor);
  const database = new Sqlite(file, { timeout: 200 });
  try {
    database.exec('pragma journal_mode = off; begin exclusive');
    return () => void database.close();
  } catch (error) {
    database.close();
    if (codeOf(error) === 'SQLITE_BUSY') {
      return {};
    }
    throw error;
  }
}

/**
 * A socket holds the lock on this machine. A `file` is locked too, for other machines and
 * containers that share it; the system drops that part if the job itself opens the file.
 */
export async function tryLock(name: string, file: string | undefined): Promise<Release | Holder> {
  const id = `pan-kitchen-${createHash('sha256').update(name).digest('hex').slice(0, 32)}`;
  const prefix = NAMELESS[os.platform()];
  try {
    if (!prefix) {
      return await lockFile(file ?? `/tmp/${id}.lock`);
    }
    const own = await lockAddress(prefix + id);
    if (typeof own !== 'function' || !file) {
      return own;
    }
    const shared = await lockFile(file);
    if (typeof shared !== 'function') {
      own();
      return shared;
    }
    return () => [shared, own].forEach((release) => release());
  } catch (error) {
    const cause = codeOf(error) === 'SQLITE_NOTADB' ? 'the file is not empty' : messageOf(error);
    throw new KettleError(`cannot lock ${name}: ${cause}`, { cause: error });
  }
}
