/**
 * The certificates of a PKCS #12 file, which is what keytool writes since Java 9. Node reads only
 * those with a key.
 */
import { createDecipheriv, pbkdf2Sync } from 'node:crypto';
import { UnsupportedError } from '../core/errors';

const PLAIN_DATA = '2a864886f70d010701';
const PBES2 = '2a864886f70d01050d';
const CERTIFICATE_BAG = '2a864886f70d010c0a0103';
const DIGESTS: Readonly<Record<string, string>> = {
  '2a864886f70d0207': 'sha1',
  '2a864886f70d0209': 'sha256',
  '2a864886f70d020a': 'sha384',
  '2a864886f70d020b': 'sha512',
};
const AES_BITS: Readonly<Record<string, number>> = {
  '608648016503040102': 128,
  '60864801650304012a': 256,
};

/** The contents of the DER values that follow each other in some bytes. */
function values(bytes: Buffer): Buffer[] {
  const found: Buffer[] = [];
  for (let at = 0; at < bytes.length;) {
    const lengthBytes = bytes[at + 1] > 127 ? bytes[at + 1] - 128 : 0;
    const length =
      lengthBytes > 0 ? bytes.readUIntBE(at + 2, lengthBytes) : bytes.readUInt8(at + 1);
    const start = at + 2 + lengthBytes;
    found.push(bytes.subarray(start, (at = start + length)));
  }
  return found;
}

/** The content at a path of positions. */
const within = (bytes: Buffer, ...path: number[]): Buffer =>
  path.reduce((outer, at) => values(outer)[at], bytes);
const idOf = (bytes: Buffer): string => within(bytes, 0).toString('hex');

function decrypt(encrypted: Buffer, password: string, label: string): Buffer {
  const [, algorithm, content] = values(encrypted);
  if (idOf(algorithm) !== PBES2) {
    throw new UnsupportedError(
      `${label} has an encryption that is no longer supported; convert it with "openssl pkcs12 -legacy -nokeys -in FILE -out FILE.pem"`,
    );
  }
  const [derivation, cipher] = values(within(algorithm, 1));
  const [salt, rounds, ...rest] = values(within(derivation, 1));
  // A key length of one or two bytes may precede the digest.
  const digest = rest.find(({ length }) => length > 2);
  const bits = AES_BITS[idOf(cipher)];
  const key = pbkdf2Sync(
    password,
    salt,
    rounds.readUIntBE(0, rounds.length),
    bits / 8,
    digest ? DIGESTS[idOf(digest)] : 'sha1',
  );
  const decipher = createDecipheriv(`aes-${bits}-cbc`, key, within(cipher, 1));
  return Buffer.concat([decipher.update(content), decipher.final()]);
}

/** Throws if the password is wrong or the bytes are something else. */
export function pkcs12Certificates(bytes: Buffer, password: string, label: string): Buffer[] {
  return values(within(bytes, 0, 1, 1, 0, 0))
    .map((part) =>
      idOf(part) === PLAIN_DATA
        ? within(part, 1, 0)
        : decrypt(within(part, 1, 0, 1), password, label),
    )
    .flatMap((bags) => values(within(bags, 0)))
    .flatMap((bag) => (idOf(bag) === CERTIFICATE_BAG ? [within(bag, 1, 0, 1, 0)] : []));
}
