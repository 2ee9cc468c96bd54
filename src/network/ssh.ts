/** What SFTP and remote commands share: the login, the host key and the algorithms. */
import type { ConnectConfig } from 'ssh2';
import { messageOf } from '../core/errors';
import { resolveFile } from '../core/files/resolve';
import type { Variables } from '../core/variables/variables';
import { connectTo, type Login, type Route } from './connect';
import { hostKeysOf } from './host-keys';
import type { Server } from './known-servers';
import { readableKey } from './private-key';
import { connectMillis, type SocketWatchdog, NetworkError } from './socket-watchdog';

export interface SshSettings extends Server, Login, Route {
  readonly keyFile?: string;
  readonly passphrase?: string;
  readonly compress?: boolean;
  /** For the `vfs.sftp.*` settings about host keys. */
  readonly variables?: Variables;
}

async function readKey(name: string, passphrase?: string): Promise<Buffer | string> {
  const file = await resolveFile(name).readAll();
  const { default: ssh2 } = await import('ssh2');
  try {
    const key = readableKey(file, passphrase);
    const parsed = ssh2.utils.parseKey(key, passphrase);
    if (parsed instanceof Error) {
      throw parsed;
    }
    return key;
  } catch (cause) {
    throw new NetworkError(`cannot use the private key ${name}: ${messageOf(cause)}`, { cause });
  }
}

/** Opens the socket, and gives what ssh2 needs to log in on it. */
export async function sshConfig(
  settings: SshSettings,
  watchdog: SocketWatchdog,
): Promise<ConnectConfig> {
  const { user, password, keyFile, passphrase } = settings;
  const privateKey = keyFile === undefined ? undefined : await readKey(keyFile, passphrase);
  const hostKeys = await hostKeysOf(settings, settings.variables);
  const answer = (
    ...[, , , prompts, finish]: [string, string, string, unknown[], (answers: string[]) => void]
  ): void => finish(prompts.map(() => password));
  const ways = [
    { type: 'none', username: user },
    ...(privateKey ? [{ type: 'publickey', username: user, key: privateKey, passphrase }] : []),
    ...(password || !privateKey ? [{ type: 'password', username: user, password }] : []),
    ...(password ? [{ type: 'keyboard-interactive', username: user, prompt: answer }] : []),
  ];
  return {
    sock: watchdog.watch(await connectTo(settings, settings)),
    username: user,
    authHandler: ways as ConnectConfig['authHandler'],
    readyTimeout: connectMillis(settings.connectTimeout),
    keepaliveInterval: 30_000,
    hostVerifier(key: Buffer) {
      try {
        hostKeys.check(key);
        return true;
      } catch (error) {
        watchdog.cut(error);
        return false;
      }
    },
    // Kettle's library still speaks these, and some servers nothing newer. They are chosen last.
    algorithms: {
      kex: { append: ['diffie-hellman-group14-sha1', 'diffie-hellman-group-exchange-sha1'] },
      serverHostKey: hostKeys.algorithms,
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
