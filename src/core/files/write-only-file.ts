import { KettleError } from '../errors';
import { VirtualFile } from './virtual-file';

/** Stands for a file where bytes go elsewhere, as to a program or to the caller of a server. */
export abstract class WriteOnlyFile extends VirtualFile {
  readonly localPath = undefined;
  readonly child = this.refuse;
  readonly list = this.refuse;
  readonly read = this.refuse;
  readonly delete = this.refuse;
  readonly moveTo = this.refuse;

  parent(): VirtualFile {
    return this;
  }

  async stat(): Promise<undefined> {}

  async createFolder(): Promise<void> {}

  private refuse(): never {
    throw new KettleError(`${this.uri} can only be written`);
  }
}
