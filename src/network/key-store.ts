/** The key and the certificates that a server shows. */
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import type * as Forge from 'node-forge';
import { KettleError } from '../core/errors';
import { resolveFile } from '../core/files/resolve';
import { requirePackage } from '../core/require-package';
import { isJks, readJks, unlockJksKey } from './jks';

function fromJks(bytes: Buffer, storePassword: string, keyPassword: string): SecureContextOptions {
  const [{ key, chain }] = readJks(bytes, storePassword).filter((entry) => entry.key);
  const { asn1 } = requirePackage<typeof Forge>('node-forge');
  const [, locked] = asn1.fromDer(key?.toString('latin1') ?? '').value as Forge.asn1.Asn1[];
  const der = unlockJksKey(Buffer.from(locked.value as string, 'latin1'), keyPassword);
  return {
    key: createPrivateKey({ key: der, format: 'der', type: 'pkcs8' }).export({
      format: 'pem',
      type: 'pkcs8',
    }),
    cert: chain.map((link) => new X509Certificate(link).toString()).join(''),
  };
}

function identityIn(
  bytes: Buffer,
  storePassword: string,
  keyPassword: string,
): SecureContextOptions {
  if (bytes.includes('-----BEGIN CERTIFICATE-----')) {
    return { key: bytes, cert: bytes, passphrase: keyPassword };
  }
  return isJks(bytes)
    ? fromJks(bytes, storePassword, keyPassword)
    : { pfx: bytes, passphrase: storePassword };
}

export async function readKeyStore(
  name: string,
  storePassword: string,
  keyPassword: string,
): Promise<SecureContextOptions> {
  const bytes = await resolveFile(name).readAll();
  try {
    const identity = identityIn(bytes, storePassword, keyPassword);
    createSecureContext(identity);
    return identity;
  } catch (cause) {
    throw new KettleError(
      `a password of the key store ${name} is wrong, or it is no JKS, PKCS #12 or PEM file with a key`,
      { cause },
    );
  }
}
