/** The properties of Java's producer, as options of our client. */
import type { ConnectionOptions } from 'node:tls';
import type { SASLOptions } from '@platformatic/kafka';
import { UnsupportedError } from '../../../core/errors';
import { resolveFile } from '../../../core/files/resolve';
import { hideSecret } from '../../../core/log/secrets';

export type Properties = ReadonlyMap<string, string>;

const MECHANISMS = ['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512'] as const;

const READ = [
  ...['acks', 'bootstrap.servers', 'client.id', 'compression.type', 'enable.idempotence'],
  ...['request.timeout.ms', 'retries', 'retry.backoff.ms'],
  ...['security.protocol', 'sasl.mechanism', 'sasl.jaas.config'],
  ...['ssl.truststore.location', 'ssl.truststore.password', 'ssl.truststore.type'],
  ...['ssl.keystore.location', 'ssl.keystore.password', 'ssl.keystore.type', 'ssl.key.password'],
];

/** These tune Java's client, and change no message. */
const TUNING =
  /^(batch\.size|linger\.ms|buffer\.memory|(send|receive)\.buffer\.bytes|max\.(block\.ms|request\.size|in\.flight\..*)|delivery\.timeout\.ms|(metadata|metrics?|reconnect|connections)\..*|ssl\.(endpoint\.identification\.algorithm|protocol|enabled\.protocols))$/;

export function checkProperties(properties: Properties): void {
  const other = [...properties.keys()].find((name) => !READ.includes(name) && !TUNING.test(name));
  if (other) {
    throw new UnsupportedError(`the Kafka property ${other} is not supported`);
  }
}

const protocolOf = (properties: Properties): string =>
  (properties.get('security.protocol') ?? 'PLAINTEXT').trim().toUpperCase();

export function saslOf(properties: Properties): SASLOptions | undefined {
  const protocol = protocolOf(properties);
  if (!/^(SASL_)?(PLAINTEXT|SSL)$/.test(protocol)) {
    throw new UnsupportedError(`the security.protocol ${protocol} is not supported`);
  }
  if (!protocol.startsWith('SASL')) {
    return undefined;
  }
  const wanted = properties.get('sasl.mechanism') ?? 'GSSAPI';
  const mechanism = MECHANISMS.find((known) => known === wanted);
  if (!mechanism) {
    throw new UnsupportedError(`the sasl.mechanism ${wanted} is not supported; use PLAIN or SCRAM`);
  }
  const [username, password] = ['username', 'password'].map((name) => {
    const setting = new RegExp(`\\b${name}\\s*=\\s*(?:(["'])((?:\\\\.|.)*?)\\1|([^\\s;]+))`);
    const found = setting.exec(properties.get('sasl.jaas.config') ?? '');
    return (found?.[2] ?? found?.[3] ?? '').replace(/\\(.)/g, '$1');
  });
  return { mechanism, username, password: hideSecret(password) };
}

export async function tlsOf(properties: Properties): Promise<ConnectionOptions | undefined> {
  if (!protocolOf(properties).endsWith('SSL')) {
    return undefined;
  }
  const { readTrustStore, systemTrustStore } = await import('../../../network/trust');
  const trustStore = properties.get('ssl.truststore.location');
  const ca = trustStore
    ? await readTrustStore(trustStore, properties.get('ssl.truststore.password') ?? '')
    : await systemTrustStore();
  const keyStore = properties.get('ssl.keystore.location');
  const pfx = keyStore ? await resolveFile(keyStore).readAll() : undefined;
  if (pfx?.toString('hex', 0, 4) === 'feedfeed') {
    throw new UnsupportedError(
      `the JKS key store ${keyStore} is not supported; convert it to PKCS #12`,
    );
  }
  return {
    ...(ca && { ca, allowPartialTrustChain: true }),
    ...(pfx && { pfx, passphrase: properties.get('ssl.keystore.password') }),
  };
}
