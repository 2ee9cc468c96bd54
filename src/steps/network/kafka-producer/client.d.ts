/** What we use of the client. It is optional, so its own types may not be installed. */
declare module '@platformatic/kafka' {
  import type { ConnectionOptions } from 'node:tls';

  export interface SASLOptions {
    mechanism: 'PLAIN' | 'SCRAM-SHA-256' | 'SCRAM-SHA-512';
    username?: string;
    password?: string;
  }

  interface ProducerOptions {
    clientId: string;
    bootstrapBrokers: string[];
    timeout: number;
    connectTimeout: number;
    requestTimeout: number;
    retries: number;
    retryDelay: number;
    idempotent: boolean;
    compression: string;
    tls?: ConnectionOptions;
    tlsServerName?: boolean;
    sasl?: SASLOptions;
  }

  interface SendOptions {
    messages: { topic: string; partition?: number; key?: Buffer; value?: Buffer }[];
    acks: number;
    autocreateTopics: boolean;
  }

  export class Producer {
    constructor(options: ProducerOptions);
    send(options: SendOptions): Promise<unknown>;
    close(force: boolean): Promise<void>;
  }

  export const ProduceAcks: { readonly ALL: number; readonly LEADER: number };
  export function compatibilityPartitioner(message: { topic: string }, key: Buffer): number;
}
