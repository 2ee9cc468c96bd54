import { writeFully } from '../../core/files/descriptor';
import type { Sink } from '../../core/files/virtual-file';
import { WriteOnlyFile } from '../../core/files/write-only-file';
import { REPLY_DESCRIPTOR } from '../../server/protocol';

/** The body of the reply to the request that has started the run. */
export class ReplyFile extends WriteOnlyFile {
  readonly uri = 'the reply';
  readonly path = '/reply';

  async create(): Promise<Sink> {
    return {
      write: async (bytes) => writeFully(REPLY_DESCRIPTOR, bytes),
      close: async () => undefined,
    };
  }
}
