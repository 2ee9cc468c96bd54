import { createHash, randomBytes } from 'node:crypto';
import type { Login } from '../connect';

/** The Authorization header that answers a Digest challenge (RFC 7616). */
export function digestAuthorization(
  challenge: string,
  { user, password }: Login,
  method: string,
  uri: string,
): string {
  const value = (name: string): string | undefined => {
    const [, quoted, bare] =
      new RegExp(`\\b${name}=(?:"([^"]*)"|([^\\s,]+))`, 'i').exec(challenge) ?? [];
    return quoted ?? bare;
  };
  const realm = value('realm') ?? '';
  const nonce = value('nonce') ?? '';
  const algorithm = value('algorithm') ?? 'MD5';
  const opaque = value('opaque');
  const hash = (...parts: string[]): string =>
    createHash(/^sha-256/i.test(algorithm) ? 'sha256' : 'md5')
      .update(parts.join(':'))
      .digest('hex');
  const cnonce = randomBytes(8).toString('hex');
  const counted = value('qop') ? ['00000001', cnonce, 'auth'] : [];
  const identity = hash(user, realm, password);
  const key = /-sess$/i.test(algorithm) ? hash(identity, nonce, cnonce) : identity;
  const response = hash(key, nonce, ...counted, hash(method, uri));
  const quoted = Object.entries({ username: user, realm, nonce, uri, response, opaque }).flatMap(
    ([name, text]) => (text === undefined ? [] : `${name}=${JSON.stringify(text)}`),
  );
  const counts = counted.length > 0 ? `, qop=auth, nc=00000001, cnonce="${cnonce}"` : '';
  return `Digest ${quoted.join(', ')}, algorithm=${algorithm}${counts}`;
}
