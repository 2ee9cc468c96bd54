/** What SFTP and remote commands share: the login, the host key and the algorithms. */
import { createHmac } from 'node:crypto';
import os from 'node:os';
import type { ConnectConfig } from 'ssh2';
import { resolveFile } from '../core/files/resolve';
import type { Variables } from '../core/variables/variables';
import { type Address, connectTo, type Login, type Route } from './connect';
import { isListed } from './http/proxy';
import { connectMillis, type SocketWatchdog, NetworkError } from './socket-watchdog';
import { vfsSetting } from './vfs-setting';

export interface SshSettings extends Address, Login, Route {
  readonly keyFile?: string;
  readonly passphrase?: string;
  readonly compress?: boolean;
  /** For the `vfs.sftp.*` settings about host keys. */
  readonly variables?: Variables;
}

function knownKeys(knownHosts: string, { host, port }: Address): string[] {
  const name = port === 22 ? host : `[${host}]:${port}`;
  const matches = (hosts: string): boolean => {
    const [, , salt, hash] = hosts.split('|');
    if (!hash) {
      return isListed(name, hosts.replaceAll(',', '|'));
    }
    return createHmac('sha1', Buffer.from(salt, 'base64')).update(name).digest('base64') === hash;
  };
  const lines = knownHosts.split('\n').map((line) => line.trim().split(/\s+/));
  return lines
    .filter(([hosts, , key]) => key && !/^[#@]/.test(hosts) && matches(hosts))
    .map(([, , key]) => key);
}

/** As in Kettle, any host key is accepted unless the check is asked for. */
async function hostKeyCheck(
  settings: SshSettings,
  watchdog: SocketWatchdog,
): Promise<Pick<ConnectConfig, 'hostVerifier'>> {
  const setting = (name: string): string | undefined =>
    vfsSetting(settings.variables, `sftp.${name}`, settings.host);
  if (!/^(yes|ask)$/i.test(setting('StrictHostKeyChecking') ?? '')) {
    return {};
  }
  const file = resolveFile(setting('knownHosts') ?? `${os.homedir()}/.ssh/known_hosts`);
  const keys = knownKeys((await file.readAll()).toString(), settings);
  return {
    hostVerifier(key: Buffer) {
      if (keys.includes(key.toString('base64'))) {
        return true;
      }
      watchdog.cut(
        new NetworkError(
          `${watchdog.server}: its host key is not in ${file}; add all its keys with ssh-keyscan`,
        ),
      );
      return false;
    },
  };
}

/** Opens the socket, and gives what ssh2 needs to log in on it. */
export async function sshConfig(
  settings: SshSettings,
  watchdog: SocketWatchdog,
): Promise<ConnectConfig> {
  const { user, password, keyFile, passphrase } = settings;
  const privateKey = keyFile === undefined ? undefined : await resolveFile(keyFile).readAll();
  const hostKey = await hostKeyCheck(settings, watchdog);
  const answer = (
    ...[, , , prompts, finish]: [string, string, string, unknown[], (answers: string[]) => void]
  ): void => finish(prompts.map(() => password));
  const ways = [
    { type: 'none', username: user },
    ...(privateKey ? [{ type: 'publickey', username: user, key: privateKey, passphrase }] : []),
    ...(password || !privateKey ? [{ type: 'password', username: user, password }] : []),
    ...(password ? [{ type: 'keyboard-interactive', username: user, prompt: answer }] : []),
  ];
  if (privateKey) {
    const { default: ssh2 } = await import('ssh2');
    const parsed = ssh2.utils.parseKey(privateKey, passphrase);
    if (parsed instanceof Error) {
      throw new NetworkError(`cannot use the private key ${keyFile}: ${parsed.message}`, {
        cause: parsed,
      });
    }
  }
  return {
    sock: watchdog.watch(await connectTo(settings, settings)),
    username: user,
    authHandler: ways as ConnectConfig['authHandler'],
    readyTimeout: connectMillis(settings.connectTimeout),
    keepaliveInterval: 30_000,
    ...hostKey,
    // Kettle's library still speaks these, and some servers nothing newer. They are chosen last.
    algorithms: {
      kex: { append: ['diffie-hellman-group14-sha1', 'diffie-hellman-group-exchange-sha1'] },
      serverHostKey: { append: ['ssh-dss'] },
      cipher: { append: ['aes256-cbc', 'aes128-cbc', '3des-cbc'] },
      ...(settings.compress && { compress: ['zlib@openssh.com', 'zlib', 'none'] }),
    } as ConnectConfig['algorithms'],
  };
}

/** ssh2's words for a refused login do not say what to look at. */
export function loginError(error: unknown, { user }: Login): unknown {
  const refused = error instanceof Error && error.message.includes('authentication methods failed');
  return refused
    ? new Error(`the login of "${user}" was refused; check the password or key`, { cause: error })
    : error;
}
