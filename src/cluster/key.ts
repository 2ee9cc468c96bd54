import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { KettleError } from '../core/errors';
import { hideSecret } from '../core/log/secrets';

/** The environment variable that holds the key. */
export const KEY_VARIABLE = 'PAN_CLUSTER_KEY';
const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const SHORTEST = 32;

/**
 * The secret that the callers and workers of a cluster share. Every use has a key of its own,
 * derived from it.
 */
export class ClusterKey {
  constructor(private readonly secret: string) {
    if (secret.length < SHORTEST) {
      throw new KettleError(
        `the cluster's key needs at least ${SHORTEST} characters; "openssl rand -hex 32" makes one`,
      );
    }
    hideSecret(secret);
  }

  /** Clusters with different keys can share a server without meeting. */
  get queueName(): string {
    return `pan-${this.derive('queue name').toString('hex', 0, 8)}`;
  }

  derive(purpose: string, salt: Buffer = Buffer.alloc(0)): Buffer {
    return Buffer.from(hkdfSync('sha256', this.secret, salt, `pan-kitchen ${purpose}`, 32));
  }

  seal(value: unknown): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.derive('queue'), nonce);
    const parts = [
      nonce,
      cipher.update(JSON.stringify(value)),
      cipher.final(),
      cipher.getAuthTag(),
    ];
    return Buffer.concat(parts).toString('base64');
  }

  /** Undefined for all that `seal` has not made with this key. */
  unseal(text: unknown): unknown {
    try {
      const bytes = Buffer.from(String(text), 'base64');
      const nonce = bytes.subarray(0, NONCE_BYTES);
      const decipher = createDecipheriv(CIPHER, this.derive('queue'), nonce, {
        authTagLength: TAG_BYTES,
      });
      decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
      const plain = decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES));
      decipher.final();
      return JSON.parse(plain.toString());
    } catch {
      return undefined;
    }
  }
}
