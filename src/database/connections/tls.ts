/** Whether a login goes through TLS, and which servers it may go to. It is the same for all drivers. */
import type { TLSSocket } from 'node:tls';
import { KettleError, messageOf, quote } from '../../core/errors';
import type { Server } from '../../network/known-servers';
import { JDBC_SETTING } from './own-driver';

/** What the options of a connection ask for. */
export interface TlsWishes {
  /** `allow` tries a plain connection first, and `prefer` TLS. */
  readonly use: 'never' | 'allow' | 'prefer' | 'require';
  /**
   * `chain` and `name` are the checks of Kettle's driver. With `nothing` the author has asked to
   * trust any server.
   */
  readonly verify?: 'chain' | 'name' | 'nothing';
  /** The name in the certificate, if that is not the host's. */
  readonly name?: string;
  /** A PEM text, or the file of a trust store. */
  readonly authority?: string;
  readonly authorityPassword?: string;
}

/** One way to log in. A driver must not itself reject a certificate. */
export interface Way {
  /** Undefined for a plain connection. */
  readonly tls?: { readonly ca?: string[]; readonly allowPartialTrustChain?: boolean };
  /** To be called before the login is sent, with the socket if that is secure. It may throw. */
  check(socket?: TLSSocket): void;
}

export interface Login<Session> {
  attempt(way: Way): Promise<Session>;
  /** Whether the server cannot do TLS. */
  lacksTls(error: unknown): boolean;
  /** Whether it may take the same login in the other way. */
  wantsOtherWay(error: unknown): boolean;
}

const LOCAL = /^(localhost$|127\.|::1$|\/)/;

/** The wishes that the value of an option such as `sslmode` stands for. */
export function modeOf(
  option: string,
  value: string,
  modes: Readonly<Record<string, TlsWishes>>,
): TlsWishes {
  const mode = value.toLowerCase().replaceAll('_', '-');
  if (!Object.hasOwn(modes, mode)) {
    const known = Object.keys(modes).join(', ');
    throw new KettleError(`the option ${option} is ${quote(value)}, which is none of ${known}`);
  }
  return modes[mode];
}

/** Anyone on the way can break a handshake, so that is no reason to send the password bare. */
export function brokenHandshake(cause: unknown, plainOption: string): KettleError {
  return new KettleError(
    `TLS failed (${messageOf(cause).trim()}); if the server has nothing newer than TLS 1.1, ` +
      `the option ${plainOption} logs in unencrypted, and ${JDBC_SETTING} uses Java's TLS`,
    { cause },
  );
}

async function secureWay(server: Server, wishes: TlsWishes): Promise<Way> {
  const { readTrustStore, tlsOptions } = await import('../../network/trust');
  const certificates = await import('../../network/certificates');
  const { authority, authorityPassword = '', verify, name = server.host } = wishes;
  let given: string[] | undefined;
  if (authority && verify !== 'nothing') {
    const isText = authority.includes('-----BEGIN');
    given = isText ? [authority] : await readTrustStore(authority, authorityPassword);
  }
  const { ca, allowPartialTrustChain } = await tlsOptions(server.host, given);
  return {
    tls: { ca: ca as string[] | undefined, allowPartialTrustChain },
    check(socket) {
      if (verify === 'nothing') {
        return;
      }
      if (!verify && !given) {
        return certificates.recognizeCertificate(server, socket, name);
      }
      const reason = socket
        ? certificates.doubtAbout(socket, verify === 'name' ? name : undefined)
        : 'it offers no TLS';
      if (reason && verify) {
        throw new KettleError(`its certificate is not trusted (${reason})`);
      }
      if (reason) {
        certificates.unvouchedCertificate.trip({ server, reason });
      }
    },
  };
}

export async function logInSafely<Session>(
  server: Server,
  wishes: TlsWishes,
  login: Login<Session>,
): Promise<Session> {
  const { use, authority } = wishes;
  const plainly = (): Promise<Session> => login.attempt({ check: () => undefined });
  if (use === 'never') {
    return plainly();
  }
  const { hasShownCertificate } = await import('../../network/certificates');
  const isKnown = Boolean(authority) || hasShownCertificate(server);
  // On this machine TLS would only cost time.
  if (!isKnown && (use === 'allow' || (use === 'prefer' && LOCAL.test(server.host)))) {
    return plainly().catch(async (error: unknown) => {
      if (!login.wantsOtherWay(error)) {
        throw error;
      }
      return login
        .attempt(await secureWay(server, wishes))
        .catch((second: unknown) => Promise.reject(login.lacksTls(second) ? error : second));
    });
  }
  const secure = await secureWay(server, wishes);
  try {
    return await login.attempt(secure);
  } catch (error) {
    if (use === 'require') {
      throw error;
    }
    if (login.lacksTls(error)) {
      secure.check(undefined);
      return plainly();
    }
    // A server that has shown a certificate never gets a login without TLS unasked.
    const mayGoPlain = !authority && !hasShownCertificate(server);
    if (mayGoPlain && login.wantsOtherWay(error)) {
      return plainly().catch(() => Promise.reject(error));
    }
    throw error;
  }
}
