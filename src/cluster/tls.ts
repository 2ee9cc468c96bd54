/**
 * Connections between callers and workers: TLS 1.3, in which both sides prove that they have a key
 * derived from the cluster's. There are no certificates.
 */
import tls from 'node:tls';
import { codeOf, messageOf } from '../core/errors';
import type { ClusterKey } from './key';

/** How long the other side has for proving that it has the key. */
export const HANDSHAKE_SECONDS = 10;

const IDENTITY = 'pan-kitchen';
const PURPOSE = 'tls';
// OpenSSL ties a key from `pskCallback` to SHA-256.
const PROTOCOL = { minVersion: 'TLSv1.3', ciphers: 'TLS_AES_128_GCM_SHA256' } as const;
const WRONG_KEY = "the other side does not have the cluster's key";

/** Why a handshake has failed. What the network has not caused, a stranger has. */
export function handshakeFailure(error: unknown): string {
  const isOfNetwork = /^(E[A-Z]+|EAI_\w+|ERR_TLS_HANDSHAKE_TIMEOUT)$/.test(codeOf(error) ?? '');
  return isOfNetwork ? messageOf(error) : WRONG_KEY;
}

export interface Gate {
  admit(socket: tls.TLSSocket): void;
  refused(reason: string): void;
}

export function createServer(key: ClusterKey, gate: Gate): tls.Server {
  const psk = key.derive(PURPOSE);
  const options = {
    ...PROTOCOL,
    pskCallback: () => psk,
    handshakeTimeout: HANDSHAKE_SECONDS * 1000,
  };
  return tls
    .createServer(options, (socket) => gate.admit(socket))
    .on('tlsClientError', (error, socket) => {
      socket.destroy();
      gate.refused(handshakeFailure(error));
    });
}

export function connect(key: ClusterKey, host: string, port: number): tls.TLSSocket {
  return tls.connect({
    ...PROTOCOL,
    host,
    port,
    pskCallback: () => ({ psk: key.derive(PURPOSE), identity: IDENTITY }),
    // A server may pass over the key and show a certificate instead. Only then are these asked.
    rejectUnauthorized: true,
    checkServerIdentity: () => new Error(WRONG_KEY),
  });
}
