/** Which certificates a TLS connection accepts. */
import { createHash, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import tls, { type ConnectionOptions, type PeerCertificate } from 'node:tls';
import { KettleError } from '../core/errors';
import { resolveFile } from '../core/files/resolve';
import { defineGuard } from '../core/guards';
import { decryptPassword } from '../core/variables/passwords';
import { systemProperties } from '../core/variables/system-properties';
import { pkcs12Certificates } from './pkcs12';

const JKS = 0xfeedfeed;
const JCEKS = 0xcececece;
const PRIVATE_KEY = 1;
const DIGEST_BYTES = 20;

function keyStoreCertificates(bytes: Buffer): Buffer[] {
  let at = 4;
  const take = (length: number): Buffer => bytes.subarray(at, (at += length));
  const number = (): number => take(4).readUInt32BE();
  const skipText = (): unknown => take(take(2).readUInt16BE());
  const namesTypes = number() === 2;
  const certificates: Buffer[] = [];
  for (let entries = number(); entries > 0; entries--) {
    const isKey = number() === PRIVATE_KEY;
    skipText();
    take(8);
    if (isKey) {
      take(number());
    }
    for (let link = 0, links = isKey ? number() : 1; link < links; link++) {
      if (namesTypes) {
        skipText();
      }
      const certificate = take(number());
      if (link === 0) {
        certificates.push(certificate);
      }
    }
  }
  return certificates;
}

function isSealedWith(bytes: Buffer, password: string): boolean {
  const hash = createHash('sha1')
    .update(Buffer.from(password, 'utf16le').swap16())
    .update('Mighty Aphrodite');
  return hash
    .update(bytes.subarray(0, -DIGEST_BYTES))
    .digest()
    .equals(bytes.subarray(-DIGEST_BYTES));
}

/** The certificates of a Java key store or a PEM file, as PEM. */
export async function readTrustStore(name: string, password: string): Promise<string[]> {
  const file = resolveFile(name);
  const bytes = await file.readAll();
  if (bytes.includes('-----BEGIN CERTIFICATE-----')) {
    return [bytes.toString('latin1')];
  }
  const label = `the trust store ${file}`;
  try {
    const isJks = [JKS, JCEKS].includes(bytes.readUInt32BE());
    if (isJks && password && !isSealedWith(bytes, password)) {
      throw new Error('the digest differs');
    }
    const certificates = isJks ? keyStoreCertificates(bytes) : pkcs12Certificates(bytes, password);
    return certificates.map((der) => new X509Certificate(der).toString());
  } catch (cause) {
    throw new KettleError(
      `the password of ${label} is wrong, or it is no sound JKS, PKCS #12 or PEM file`,
      { cause },
    );
  }
}

/**
 * TLS settings for a host, with the trust store that Java's properties name unless `ca` is given.
 */
export async function tlsOptions(host: string, ca?: string[]): Promise<ConnectionOptions> {
  const store = systemProperties.get('javax.net.ssl.trustStore');
  const password = decryptPassword(systemProperties.get('javax.net.ssl.trustStorePassword') ?? '');
  ca ??= store ? await readTrustStore(store, password) : undefined;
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
