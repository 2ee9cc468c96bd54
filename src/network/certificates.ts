/** The check of a certificate where Kettle takes any: for FTPS and for databases. */
import tls, { type PeerCertificate, type TLSSocket } from 'node:tls';
import { defineGuard } from '../core/guards';
import { type Address, hostAndPort } from './connect';
import {
  type Listed,
  otherIdentity,
  recognize,
  type Server,
  store,
  storedFor,
} from './known-servers';

const TYPE = 'x509';
/** Stored in the place of a fingerprint: any certificate will do that an authority vouches for. */
const VOUCHED = 'authority';
/** An SQL Server that was given no certificate makes a new one of this name at each start. */
const SHORT_LIVED = 'SSL_Self_Signed_Fallback';

export const unvouchedCertificate = defineGuard<{ server: Address; reason: string }>({
  kind: 'untrusted-servers',
  fails: 'run',
  sentence: ({ server, reason }) =>
    `the given authority does not vouch for ${hostAndPort(server)} (${reason}), so no login was ` +
    "sent; name the certificate of the server's issuer, and the server as its certificate does",
});

/** Why the authorities of the connection do not vouch for its server; undefined if they do. */
export function doubtAbout(socket: TLSSocket, name: string | undefined): string | undefined {
  // Drivers differ in which name they check, if any.
  const fault = String(socket.authorizationError);
  if (!socket.authorized && fault !== 'ERR_TLS_CERT_ALTNAME_INVALID') {
    return fault;
  }
  return name && tls.checkServerIdentity(name, socket.getPeerCertificate())?.message;
}

const certificatesOf = (server: Address): Listed[] =>
  storedFor(server).filter(({ type }) => type === TYPE);

export const hasShownCertificate = (server: Address): boolean => certificatesOf(server).length > 0;

function keyOf({ subject, fingerprint256 }: PeerCertificate): string {
  return subject?.CN === SHORT_LIVED ? SHORT_LIVED : fingerprint256;
}

/** Where no authority is given. Without a socket, the server has offered no TLS. */
export function recognizeCertificate(
  server: Server,
  socket: TLSSocket | undefined,
  name = server.host,
): void {
  const listed = certificatesOf(server);
  if (!socket) {
    if (listed.length > 0) {
      otherIdentity.trip({ server, change: 'no longer offers TLS', listed: listed[0] });
    }
  } else if (doubtAbout(socket, name)) {
    const key = keyOf(socket.getPeerCertificate());
    const change =
      'shows another certificate than the known one, and no authority vouches for it ' +
      `(now SHA-256 ${key})`;
    recognize(server, { type: TYPE, key }, listed, change);
  } else if (listed.length === 0) {
    // Otherwise an impostor's certificate would count as the first.
    store(server, { type: TYPE, key: VOUCHED });
  }
}
