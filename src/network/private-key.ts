/** Private keys for SSH. ssh2 does not read PKCS #8, the form that OpenSSL writes. */
import { createPrivateKey, type KeyObject } from 'node:crypto';

function sized(...parts: (Buffer | string)[]): Buffer {
  return Buffer.concat(
    parts.flatMap((part) => {
      const length = Buffer.alloc(4);
      length.writeUInt32BE(Buffer.byteLength(part));
      return [length, Buffer.from(part)];
    }),
  );
}

/** Such a key has no older PEM form, and Node does not write OpenSSH's. */
function openSshEd25519(key: KeyObject): string {
  const { x = '', d = '' } = key.export({ format: 'jwk' });
  const [point, seed] = [x, d].map((text) => Buffer.from(text, 'base64url'));
  const publicKey = sized('ssh-ed25519', point);
  const checkNumbers = Buffer.alloc(8);
  const padding = Buffer.from([1, 2, 3, 4, 5]);
  const secret = [checkNumbers, publicKey, sized(Buffer.concat([seed, point]), ''), padding];
  const keyCount = Buffer.from([0, 0, 0, 1]);
  const text = Buffer.concat([
    Buffer.from('openssh-key-v1\0'),
    sized('none', 'none', ''),
    keyCount,
    sized(publicKey, Buffer.concat(secret)),
  ]).toString('base64');
  const label = 'OPENSSH PRIVATE KEY';
  return `-----BEGIN ${label}-----\n${text}\n-----END ${label}-----\n`;
}

/** The content of a key file, in a form that ssh2 reads. */
export function readableKey(file: Buffer, passphrase = ''): Buffer | string {
  if (!/-----BEGIN (ENCRYPTED )?PRIVATE KEY-----/.test(file.toString('latin1'))) {
    return file;
  }
  let key: KeyObject;
  try {
    key = createPrivateKey({ key: file, passphrase });
  } catch (cause) {
    throw new Error('the passphrase is wrong, or the file is damaged', { cause });
  }
  switch (key.asymmetricKeyType) {
    case 'rsa':
      return key.export({ format: 'pem', type: 'pkcs1' });
    case 'ec':
      return key.export({ format: 'pem', type: 'sec1' });
    case 'ed25519':
      return openSshEd25519(key);
    default:
      throw new Error(`in PKCS #8, keys of the type ${key.asymmetricKeyType} are not supported`);
  }
}
