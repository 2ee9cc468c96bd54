/** Java's own format for key stores. */
import { createHash } from 'node:crypto';

const JKS = 0xfeedfeed;
const JCEKS = 0xcececece;
const PRIVATE_KEY = 1;
const DIGEST_BYTES = 20;

export interface JksEntry {
  /** An EncryptedPrivateKeyInfo; none in an entry that only trusts a certificate. */
  readonly key: Buffer | undefined;
  readonly chain: readonly Buffer[];
}

const sha1 = (password: string, ...parts: (Buffer | string)[]): Buffer =>
  parts
    .reduce(
      (hash, part) => hash.update(part),
      createHash('sha1').update(Buffer.from(password, 'utf16le').swap16()),
    )
    .digest();

export const isJks = (bytes: Buffer): boolean => [JKS, JCEKS].includes(bytes.readUInt32BE());

/** Without a password, the store's digest is not checked. */
export function readJks(bytes: Buffer, password: string): JksEntry[] {
  const sealed = sha1(password, 'Mighty Aphrodite', bytes.subarray(0, -DIGEST_BYTES));
  if (password && !sealed.equals(bytes.subarray(-DIGEST_BYTES))) {
    throw new Error('the digest differs');
  }
  let at = 4;
  const take = (length: number): Buffer => bytes.subarray(at, (at += length));
  const number = (): number => take(4).readUInt32BE();
  const skipText = (): unknown => take(take(2).readUInt16BE());
  const namesTypes = number() === 2;
  const certificate = (): Buffer => {
    if (namesTypes) {
      skipText();
    }
    return take(number());
  };
  const entries: JksEntry[] = [];
  for (let left = number(); left > 0; left--) {
    const isKey = number() === PRIVATE_KEY;
    skipText();
    take(8);
    const key = isKey ? take(number()) : undefined;
    entries.push({ key, chain: Array.from({ length: isKey ? number() : 1 }, certificate) });
  }
  return entries;
}

/** Gives the key as PKCS #8. It stands between a salt and a digest, masked by a chain of digests. */
export function unlockJksKey(locked: Buffer, password: string): Buffer {
  const key = Buffer.from(locked.subarray(DIGEST_BYTES, -DIGEST_BYTES));
  let mask = locked.subarray(0, DIGEST_BYTES);
  for (let at = 0; at < key.length; at++) {
    mask = at % DIGEST_BYTES === 0 ? sha1(password, mask) : mask;
    key[at] ^= mask[at % DIGEST_BYTES];
  }
  if (!sha1(password, key).equals(locked.subarray(-DIGEST_BYTES))) {
    throw new Error('the digest of the key differs');
  }
  return key;
}
