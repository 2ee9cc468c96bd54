import { KettleError } from '../../core/errors';
import { writeFully } from '../../core/files/descriptor';
import { type Sink, VirtualFile } from '../../core/files/virtual-file';
import { REPLY_DESCRIPTOR } from '../../server/protocol';

function onlyWritten(): never {
  throw new KettleError('the reply can only be written');
}

/** The body of the reply to the request that has started the run. */
export class ReplyFile extends VirtualFile {
  readonly uri = 'the reply';
  readonly path = '/reply';
  readonly localPath = undefined;
  readonly child = onlyWritten;
  readonly list = onlyWritten;
  readonly read = onlyWritten;
  readonly delete = onlyWritten;
  readonly moveTo = onlyWritten;

  parent(): VirtualFile {
    return this;
  }

  async stat(): Promise<undefined> {}

  async createFolder(): Promise<void> {}

  async create(): Promise<Sink> {
    return {
      write: async (bytes) => writeFully(REPLY_DESCRIPTOR, bytes),
      close: async () => undefined,
    };
  }
}
