import { type MessagePort, workerData } from 'node:worker_threads';
import type { Session } from '../run/session';
import { Properties, systemProperties } from '../variables/system-properties';
import { buildChain, type ChainFunction } from './chain';
import type { Answer, Order } from './messages';

interface OpenChain {
  /** The runs of a program that uses the library each have their own. */
  readonly properties: Properties;
  readonly apply: ChainFunction | undefined;
}

/** What a worker thread does: it builds chains, and applies them to the parts that it is sent. */
export function serveChains(newSession: () => Session): void {
  const port = workerData as MessagePort;
  const chains = new Map<number, OpenChain>();
  let properties: Properties | undefined;
  systemProperties.findOwn = () => properties;

  async function obey(order: Order): Promise<void> {
    if ('open' in order) {
      properties = new Properties(order.plan.properties);
      const apply = await buildChain(order.plan, newSession());
      chains.set(order.open, { properties, apply });
      port.postMessage({ opened: order.open, isReady: apply !== undefined } satisfies Answer);
    } else if ('close' in order) {
      chains.delete(order.close);
    } else {
      const chain = chains.get(order.apply);
      properties = chain?.properties;
      const result = chain?.apply?.(Buffer.from(order.part.buffer));
      const owned = result?.output instanceof Uint8Array ? [result.output.buffer] : [];
      port.postMessage({ result } satisfies Answer, owned as ArrayBuffer[]);
    }
  }

  let latest = Promise.resolve();
  port.on('message', (order: Order) => (latest = latest.then(() => obey(order))));
}
