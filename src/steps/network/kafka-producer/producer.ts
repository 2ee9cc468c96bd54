import type { CompressionAlgorithmValue } from '@platformatic/kafka';
import type { Step } from '../../../core/engine';
import { KettleError, messageOf, StartupError } from '../../../core/errors';
import { toInt } from '../../../core/values';
import { type Properties, saslOf, tlsOf } from './properties';

export interface Message {
  readonly key?: Buffer;
  readonly value?: Buffer;
}

interface Settings {
  readonly servers: string;
  readonly clientId: string;
  readonly topic: string;
  readonly properties: Properties;
}

// The client needs this, which Node 20 lacks.
(Promise as { withResolvers?: () => object }).withResolvers ??= () => {
  const settlers = {};
  const promise = new Promise((resolve, reject) => Object.assign(settlers, { resolve, reject }));
  return { promise, ...settlers };
};

/** The client wraps what has gone wrong in errors that only say what it was doing. */
function reasonOf(error: unknown): string {
  const inner: unknown = error instanceof AggregateError ? error.errors.at(-1) : undefined;
  const cause = error instanceof Error && error.cause ? ` (${messageOf(error.cause)})` : '';
  return inner ? reasonOf(inner) : `${messageOf(error)}${cause}`;
}

/** Gives a function that settles when the broker has acknowledged all its messages. */
export async function openProducer(
  { servers, clientId, topic, properties }: Settings,
  step: Step,
): Promise<(messages: readonly Message[]) => Promise<void>> {
  const { compatibilityPartitioner, ProduceAcks, Producer } = await import('@platformatic/kafka');
  const brokers = (properties.get('bootstrap.servers') ?? servers).split(/[\s,]+/).filter(Boolean);
  if (brokers.length === 0) {
    throw new StartupError('no bootstrap server is given');
  }
  const timeout = toInt(properties.get('request.timeout.ms'), 30_000);
  const tls = await tlsOf(properties);
  const sasl = saslOf(properties);
  const producer = new Producer({
    clientId: (properties.get('client.id') ?? clientId).replace(/\s/g, '_') || 'pan',
    bootstrapBrokers: brokers.map((broker) => broker.replace(/^\w+:\/\//, '')),
    timeout,
    connectTimeout: timeout,
    requestTimeout: timeout,
    retries: toInt(properties.get('retries'), 3),
    retryDelay: toInt(properties.get('retry.backoff.ms'), 1000),
    idempotent: properties.get('enable.idempotence') === 'true',
    compression: (properties.get('compression.type') ?? 'none') as CompressionAlgorithmValue,
    ...(tls && { tls, tlsServerName: true }),
    ...(sasl && { sasl }),
  });
  // Closing ends whatever still waits for a broker.
  step.closeOnStop(() => producer.close(true));
  const acks = /^[01]$/.test(properties.get('acks') ?? '') ? ProduceAcks.LEADER : ProduceAcks.ALL;
  return async (messages) => {
    const placed = messages.map((message) => ({
      ...message,
      topic,
      // A key goes to the partition that Java's client would choose.
      ...(message.key && { partition: compatibilityPartitioner({ topic }, message.key) }),
    }));
    await producer.send({ messages: placed, acks, autocreateTopics: true }).catch((cause) => {
      const what = `Kafka has not acknowledged the messages for ${topic}`;
      throw new KettleError(`${what}: ${reasonOf(cause)}`, { cause });
    });
  };
}
