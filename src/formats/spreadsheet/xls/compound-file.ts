/** The container of an xls file: a small file system, in which one stream is the workbook. */
import type * as SheetJs from 'xlsx';
import { KettleError } from '../../../core/errors';
import type { VirtualFile } from '../../../core/files/virtual-file';
import { requirePackage } from '../../../core/require-package';
import { type BiffRecord, RECORD, substreamAt } from './records';

interface Cfb {
  read(bytes: Buffer, options: { type: 'buffer' }): object;
  find(
    container: object,
    path: string,
  ): { readonly content?: Uint8Array; readonly size: number } | null;
  write(container: object, options: { type: 'buffer' }): Uint8Array;
  utils: { cfb_new(): object; cfb_add(container: object, path: string, content: Buffer): void };
}

const cfb = (): Cfb => requirePackage<typeof SheetJs>('xlsx').CFB as Cfb;

/** Puts a workbook stream into a container, beside the macros and properties that it has. */
export function packWorkbook(stream: Buffer, container = cfb().utils.cfb_new()): Buffer {
  // Old readers expect the workbook outside the area for small streams.
  cfb().utils.cfb_add(
    container,
    '/Workbook',
    stream.length < 4096 ? Buffer.concat([stream], 4096) : stream,
  );
  const bytes = cfb().write(container, { type: 'buffer' });
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes);
}

export class CompoundFile {
  readonly container: object;
  readonly isEncrypted: boolean = true;
  readonly globals: BiffRecord[] = [];
  readonly sheets: BiffRecord[][] = [];

  /** Throws unless all sheets are there to their ends. */
  constructor(file: VirtualFile, bytes: Buffer) {
    try {
      this.container = cfb().read(bytes, { type: 'buffer' });
    } catch (cause) {
      throw new Error('it is cut short or damaged', { cause });
    }
    if (cfb().find(this.container, '/EncryptedPackage')) {
      return;
    }
    const entry = cfb().find(this.container, '/Workbook') ?? cfb().find(this.container, '/Book');
    if (!entry) {
      throw new KettleError(
        `${file} is not a workbook: it is cut short, or another kind of Office document`,
      );
    }
    if (!entry.content || entry.content.length < entry.size) {
      throw new Error('it is cut short');
    }
    const stream = Buffer.from(entry.content);
    this.globals = substreamAt(stream, 0);
    this.isEncrypted = this.globals.some(({ type }) => type === RECORD.filePass);
    if (this.isEncrypted) {
      return;
    }
    this.sheets = this.globals
      .filter(({ type }) => type === RECORD.boundSheet)
      .map(({ data }) => substreamAt(stream, data.readUInt32LE(0)));
  }
}
