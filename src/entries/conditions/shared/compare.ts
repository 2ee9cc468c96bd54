import { breathe } from '../../../core/run/pause';
import type { VirtualFile } from '../../../core/files/virtual-file';

export async function sameContent(
  first: VirtualFile,
  second: VirtualFile,
  signal: AbortSignal,
): Promise<boolean> {
  const other = second.read()[Symbol.asyncIterator]();
  let ahead: Buffer = Buffer.alloc(0);
  const fill = async (length: number): Promise<void> => {
    while (ahead.length < length) {
      const next = await other.next();
      if (next.done) {
        return;
      }
      ahead = Buffer.concat([ahead, next.value]);
    }
  };
  try {
    for await (const chunk of first.read()) {
      await fill(chunk.length);
      if (!chunk.equals(ahead.subarray(0, chunk.length))) {
        return false;
      }
      ahead = ahead.subarray(chunk.length);
      await breathe();
      signal.throwIfAborted();
    }
    await fill(1);
    return ahead.length === 0;
  } finally {
    await other.return?.();
  }
}
