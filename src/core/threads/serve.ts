import { workerData } from 'node:worker_threads';
import type { Session } from '../run/session';
import { systemProperties } from '../variables/system-properties';
import { buildChain } from './chain';
import type { WorkerData, WorkerMessage } from './thread-pool';

/** What a worker thread does: it builds its chain and applies it to each part that it is sent. */
export async function serveChain(session: Session): Promise<void> {
  const { plan, port } = workerData as WorkerData;
  for (const [name, value] of plan.properties) {
    systemProperties.set(name, value);
  }
  const apply = await buildChain(plan, session);
  if (!apply) {
    return;
  }
  port.on('message', ({ buffer }: Uint8Array) => {
    const result = apply(Buffer.from(buffer));
    // A small buffer is a slice of Node's pool, which must not be given away.
    const owned =
      result && result.bytes.length === result.bytes.buffer.byteLength
        ? [result.bytes.buffer as ArrayBuffer]
        : [];
    port.postMessage({ result } satisfies WorkerMessage, owned);
  });
  port.postMessage('ready' satisfies WorkerMessage);
}
