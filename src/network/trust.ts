/** Which certificates a TLS connection accepts. */
import { X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import tls, { type ConnectionOptions, type PeerCertificate } from 'node:tls';
import { KettleError } from '../core/errors';
import { resolveFile } from '../core/files/resolve';
import { defineGuard } from '../core/guards';
import { decryptPassword } from '../core/variables/passwords';
import { systemProperties } from '../core/variables/system-properties';
import { isJks, readJks } from './jks';
import { pkcs12Certificates } from './pkcs12';

/** The certificates of a Java key store or a PEM file, as PEM. */
export async function readTrustStore(name: string, password: string): Promise<string[]> {
  const file = resolveFile(name);
  const bytes = await file.readAll();
  if (bytes.includes('-----BEGIN CERTIFICATE-----')) {
    return [bytes.toString('latin1')];
  }
  const label = `the trust store ${file}`;
  try {
    const certificates = isJks(bytes)
      ? readJks(bytes, password).flatMap(({ chain }) => chain.slice(0, 1))
      : pkcs12Certificates(bytes, password);
    return certificates.map((der) => new X509Certificate(der).toString());
  } catch (cause) {
    throw new KettleError(
      `the password of ${label} is wrong, or it is no sound JKS, PKCS #12 or PEM file`,
      { cause },
    );
  }
}

/** The certificates of the trust store that Java's properties name, if they do. */
export async function systemTrustStore(): Promise<string[] | undefined> {
  const store = systemProperties.get('javax.net.ssl.trustStore');
  const password = decryptPassword(systemProperties.get('javax.net.ssl.trustStorePassword') ?? '');
  return store ? readTrustStore(store, password) : undefined;
}

/**
 * TLS settings for a host, with the trust store that Java's properties name unless `ca` is given.
 */
export async function tlsOptions(host: string, ca?: string[]): Promise<ConnectionOptions> {
  ca ??= await systemTrustStore();
  // As in Java, any certificate in a trust store is trusted, not only a root.
  return {
    host,
    ...(!isIP(host) && { servername: host }),
    ...(ca && { ca, allowPartialTrustChain: true }),
  };
}

const otherHostName = defineGuard<{ host: string; names: string }>({
  kind: 'untrusted-servers',
  fails: 'run',
  sentence: ({ host, names }) =>
    `the certificate of ${host} is in the name of ${names}, so nothing was sent; ` +
    'use that name in the URL',
});

/** A `checkServerIdentity` for a step's own trust store, with which Kettle takes any name. */
export function checkTrustedName(host: string, certificate: PeerCertificate): Error | undefined {
  try {
    if (tls.checkServerIdentity(host, certificate)) {
      const names = certificate.subjectaltname ?? String(certificate.subject?.CN);
      otherHostName.trip({ host, names });
    }
    return undefined;
  } catch (error) {
    return error as Error;
  }
}
