/**
 * Trust on first use, for host keys and certificates alike. What a server first shows is stored in
 * .kettle/known_servers, in the format of OpenSSH's known_hosts.
 */
import { createHmac } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { KettleError, messageOf } from '../core/errors';
import { defineGuard } from '../core/guards';
import type { Logger } from '../core/log/logger';
import { quoteRegex } from '../core/values/java-regex';
import { kettleFolder } from '../core/variables/environment';
import type { Address } from './connect';

/** A host key of some type, or under the type `x509` a certificate. */
export interface Identity {
  readonly type: string;
  readonly key: string;
}

export interface Listed extends Identity {
  /** Such as `@revoked`; empty for a plain line. */
  readonly marker: string;
  /** The file and line. */
  readonly place: string;
}

export interface Server extends Address {
  readonly log?: Logger;
}

export const otherIdentity = defineGuard<{ server: Address; change: string; listed: Listed }>({
  kind: 'untrusted-servers',
  fails: 'run',
  sentence: ({ server, change, listed }) =>
    `${listedName(server)} ${change}, so no login was sent; ` +
    `if its owner confirms the change, delete ${listed.place}`,
});

/** The lines that a store did not take, by its path. They hold for the rest of this process. */
const unstored = new Map<string, string>();

const storePath = (): string => path.join(kettleFolder(), 'known_servers');

function listedName({ host, port }: Address): string {
  return (port === 22 ? host : `[${host}]:${port}`).toLowerCase();
}

function fits(name: string, pattern: string): boolean {
  const [, , salt, hash] = pattern.split('|');
  if (hash) {
    return createHmac('sha1', Buffer.from(salt, 'base64')).update(name).digest('base64') === hash;
  }
  const source = pattern
    .split('*')
    .map((part) => part.split('?').map(quoteRegex).join('.'))
    .join('.*');
  return new RegExp(`^${source}$`, 'i').test(name);
}

/** What the text of a known_hosts file says about a server. */
export function listedIn(text: string, file: string, server: Address): Listed[] {
  const name = listedName(server);
  return text.split('\n').flatMap((line, at) => {
    const [, marker = '', hosts, type, key] =
      /^\s*(?:(@\S+)\s+)?([^\s#]\S*)\s+(\S+)\s+(\S+)/.exec(line) ?? [];
    const matching = hosts?.split(',').filter((one) => fits(name, one.replace(/^!/, ''))) ?? [];
    const isMeant = matching.length > 0 && !matching.some((one) => one.startsWith('!'));
    return isMeant ? [{ marker, type, key, place: `${file} line ${at + 1}` }] : [];
  });
}

/** As in OpenSSH, a file that cannot be read lists nothing. */
export function textIfReadable(file: string): string {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

export function storedFor(server: Address): Listed[] {
  const file = storePath();
  return listedIn(`${textIfReadable(file)}\n${unstored.get(file) ?? ''}`, file, server);
}

export function store(server: Server, { type, key }: Identity): void {
  const name = listedName(server);
  if (/[\s,*?!#]/.test(name)) {
    throw new KettleError(`"${server.host}" is no name of a host`);
  }
  const file = storePath();
  const line = `${name} ${type} ${key}\n`;
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    const endsOpen = /[^\n]$/.test(textIfReadable(file));
    fs.appendFileSync(file, (endsOpen ? '\n' : '') + line);
    // A store that cannot be read back protects nothing.
    fs.accessSync(file, fs.constants.R_OK);
    server.log?.basic(`${name} is new, and is from now on known by its line in ${file}`);
  } catch (error) {
    unstored.set(file, (unstored.get(file) ?? '') + line);
    const message =
      `${name} is new and cannot be stored (${messageOf(error)}), so a later run will not notice ` +
      `another server in its place; point KETTLE_HOME at a folder that can be written, ` +
      `or add this line to ${file}: ${line.trim()}`;
    if (server.log) {
      server.log.warn(message);
    } else {
      process.emitWarning(message);
    }
  }
}

/** Stores the identity of a server that has none listed, and otherwise trips unless it is there. */
export function recognize(
  server: Server,
  shown: Identity,
  listed: readonly Listed[],
  change: string,
): void {
  if (listed.length === 0) {
    store(server, shown);
  } else if (!listed.some(({ key }) => key === shown.key)) {
    const rival = listed.find(({ type }) => type === shown.type) ?? listed[0];
    otherIdentity.trip({ server, change, listed: rival });
  }
}
