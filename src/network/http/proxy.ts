import { hideSecret } from '../../core/log/secrets';
import { quoteRegex } from '../../core/values/java-regex';
import { toInt } from '../../core/values/java-text';
import { decryptPassword } from '../../core/variables/passwords';
import { systemProperties } from '../../core/variables/system-properties';
import type { Proxy } from '../connect';

const property = (name: string): string => systemProperties.get(name) ?? '';

/** Whether a host is in a list in Java's form: `localhost|*.example.org`. */
export function isListed(host: string, list: string): boolean {
  const pattern = (item: string): string => item.trim().split('*').map(quoteRegex).join('.*');
  return new RegExp(`^(?:${list.split('|').map(pattern).join('|')})$`, 'i').test(host);
}

/** The proxy that Java's properties give for a URL. */
export function systemProxy({ protocol, hostname }: URL): Proxy | undefined {
  if (isListed(hostname, systemProperties.get('http.nonProxyHosts') ?? 'localhost|127.*|[::1]')) {
    return undefined;
  }
  const scheme = protocol.slice(0, -1);
  const proxy = (
    kind: Proxy['kind'],
    prefix: string,
    port: number,
    user: string,
    password: string,
  ): Proxy => ({
    kind,
    host: property(`${prefix}Host`),
    port: toInt(property(`${prefix}Port`), port),
    user: property(user),
    password: hideSecret(decryptPassword(property(password))),
  });
  return [
    proxy(
      'http',
      `${scheme}.proxy`,
      scheme === 'http' ? 80 : 443,
      `${scheme}.proxyUser`,
      `${scheme}.proxyPassword`,
    ),
    proxy('socks', 'socksProxy', 1080, 'java.net.socks.username', 'java.net.socks.password'),
  ].find(({ host }) => host);
}
