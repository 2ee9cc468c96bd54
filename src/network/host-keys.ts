/** Which host keys an SSH server may show. */
import { createHash } from 'node:crypto';
import os from 'node:os';
import { resolveFile } from '../core/files/resolve';
import { defineGuard } from '../core/guards';
import type { Variables } from '../core/variables/variables';
import { hostAndPort } from './connect';
import {
  type Listed,
  listedIn,
  recognize,
  type Server,
  storedFor,
  textIfReadable,
} from './known-servers';
import { NetworkError } from './socket-watchdog';
import { vfsSetting } from './vfs-setting';

const SYSTEM_HOSTS = '/etc/ssh/ssh_known_hosts';

/** With the type of key that each needs, the best first. Kettle's library still speaks the last. */
const ALGORITHMS = Object.entries({
  'ssh-ed25519': 'ssh-ed25519',
  'ecdsa-sha2-nistp256': 'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384': 'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521': 'ecdsa-sha2-nistp521',
  'rsa-sha2-512': 'ssh-rsa',
  'rsa-sha2-256': 'ssh-rsa',
  'ssh-rsa': 'ssh-rsa',
  'ssh-dss': 'ssh-dss',
});

const revokedKey = defineGuard<{ server: string; listed: Listed }>({
  kind: 'untrusted-servers',
  fails: 'run',
  sentence: ({ server, listed }) =>
    `${server} shows a host key that ${listed.place} revokes, so no login was sent; ` +
    'its owner must give it a new one',
});

export interface HostKeys {
  /** Those of the known keys come first, so that a server with several shows one of these. */
  readonly algorithms: string[];
  /** Throws unless the login may be sent to a server with this key. */
  check(key: Buffer): void;
}

const isHostKey = ({ marker, type }: Listed): boolean =>
  marker === '' && ALGORITHMS.some(([, needed]) => needed === type);

export async function hostKeysOf(server: Server, variables?: Variables): Promise<HostKeys> {
  const setting = (name: string): string | undefined =>
    vfsSetting(variables, `sftp.${name}`, server.host);
  const isStrict = /^(yes|ask)$/i.test(setting('StrictHostKeyChecking') ?? '');
  const named = setting('knownHosts');
  const file = named ?? `${os.homedir()}/.ssh/known_hosts`;
  const source = named ? resolveFile(named) : undefined;
  const text = (await source?.exists()) ? String(await source?.readAll()) : textIfReadable(file);
  const given = [
    ...listedIn(text, file, server),
    ...listedIn(textIfReadable(SYSTEM_HOSTS), SYSTEM_HOSTS, server),
  ];
  // The user's own files overrule the store.
  const known = (): Listed[] =>
    (isStrict || given.some(isHostKey) ? given : storedFor(server)).filter(isHostKey);
  const types = known().map(({ type }) => type);
  const rank = ([, type]: [string, string]): number => (types.includes(type) ? 0 : 1);
  return {
    algorithms: ALGORITHMS.toSorted((a, b) => rank(a) - rank(b)).map(([name]) => name),
    check(bytes) {
      const key = bytes.toString('base64');
      const type = bytes.toString('latin1', 4, 4 + bytes.readUInt32BE());
      const revoked = [...given, ...storedFor(server)].find(
        (line) => line.marker === '@revoked' && line.key === key,
      );
      if (revoked) {
        return revokedKey.trip({ server: hostAndPort(server), listed: revoked });
      }
      const listed = known();
      if (isStrict && !listed.some((line) => line.key === key)) {
        throw new NetworkError(
          `${hostAndPort(server)}: its host key is not in ${file}; add it with ssh-keyscan`,
        );
      }
      const digest = createHash('sha256').update(bytes).digest('base64').replace(/=+$/, '');
      const change = `shows another host key than the known one (now ${type} SHA256:${digest})`;
      recognize(server, { type, key }, listed, change);
    },
  };
}
