import { KettleError } from '../../core/errors';
import type { Sink, VirtualFile } from '../../core/files/virtual-file';
import { ByteWriter } from '../../core/values/bytes/byte-writer';
import { type Charset, UTF8 } from '../../core/values/charset';
import { encode } from '../../core/values/encode';

export interface TextFileSettings {
  readonly charset: Charset;
  readonly compression: 'None' | 'GZip' | 'Zip';
  readonly append: boolean;
  readonly createFolder: boolean;
  /** The extension of the member in a zip. */
  readonly extension: string;
  /** The step has held each value against the encoding. */
  readonly isChecked?: boolean;
  /** The files get their text in turns, a little at a time. */
  readonly takeTurns?: boolean;
}

/**
 * Beyond this many, the file that was opened first is closed, and opened again if it gets more
 * rows.
 */
const MOST_OPEN = 200;
const MOST_HELD_FOR_ONE = 512 * 1024;
const MOST_HELD_FOR_ALL = 16 * 1024 * 1024;

interface Target {
  readonly file: VirtualFile;
  /** Whether what is written next will stand at its top. */
  isEmpty: boolean;
  /** While it is open. */
  plain?: Sink;
  /** Leads through the compression, if there is any, once text has come for the open file. */
  sink?: Sink;
  held?: ByteWriter;
}

/** The text files that one step writes. */
export class TextFiles {
  private readonly targets = new Map<string, Target>();
  private readonly open = new Set<Target>();
  private readonly begun = new Set<string>();
  private heldBytes = 0;

  constructor(
    private readonly settings: TextFileSettings,
    private readonly onBegin: (file: VirtualFile) => void,
  ) {}

  /** Whether what is written to the file now will stand at its top. */
  async isNew(file: VirtualFile): Promise<boolean> {
    return !this.begun.has(file.uri) && !(this.settings.append && (await file.exists()));
  }

  /**
   * Writes UTF-8 text that ends with a whole character, in the files' own encoding. Writing nothing
   * creates the file.
   */
  async write(file: VirtualFile, text: Buffer): Promise<void> {
    const { takeTurns, compression } = this.settings;
    const target = this.targets.get(file.uri) ?? (await this.begin(file));
    const bytes = this.encoded(text, file);
    if (!takeTurns && compression !== 'Zip') {
      return this.deliver(target, bytes);
    }
    target.held ??= new ByteWriter(0);
    target.held.raw(bytes);
    this.heldBytes += bytes.length;
    if (target.held.at > MOST_HELD_FOR_ONE) {
      await this.release(target);
    } else if (this.heldBytes > MOST_HELD_FOR_ALL) {
      await this.releaseLargest();
    }
  }

  /** Completes them all, even if some fail. */
  async close(): Promise<void> {
    const targets = [...this.targets.values()];
    const failures: unknown[] = [];
    const note = (error: unknown): void => void failures.push(error);
    this.targets.clear();
    for (const target of targets) {
      await this.release(target).catch(note);
      await this.shut(target).catch(note);
    }
    if (failures.length > 0) {
      throw failures[0];
    }
  }

  private encoded(text: Buffer, file: VirtualFile): Buffer {
    const { charset, isChecked } = this.settings;
    if (charset === UTF8 || text.length === 0) {
      return text;
    }
    const letters = text.toString();
    return isChecked ? charset.encode(letters) : encode(letters, charset, { where: String(file) });
  }

  /** It is created at once, so that no row goes on whose file cannot be. */
  private async begin(file: VirtualFile): Promise<Target> {
    const target: Target = { file, isEmpty: await this.isNew(file) };
    if (this.settings.compression === 'Zip' && !target.isEmpty) {
      throw new KettleError(`cannot append to the zip file ${file}`);
    }
    if (this.settings.createFolder) {
      await file.parent().createFolder();
    }
    await this.reopen(target);
    this.targets.set(file.uri, target);
    if (!this.begun.has(file.uri)) {
      this.onBegin(file);
    }
    this.begun.add(file.uri);
    return target;
  }

  private async reopen(target: Target): Promise<Sink> {
    if (this.open.size >= MOST_OPEN) {
      const [oldest] = this.open;
      await this.shut(oldest);
    }
    target.plain = await target.file.create({ append: this.settings.append || !target.isEmpty });
    this.open.add(target);
    return target.plain;
  }

  private async shut(target: Target): Promise<void> {
    const sink = target.sink ?? target.plain;
    target.sink = target.plain = undefined;
    this.open.delete(target);
    await sink?.close();
  }

  private async deliver(target: Target, bytes: Buffer): Promise<void> {
    const { mark } = this.settings.charset;
    target.sink ??= await this.compressing(target.plain ?? (await this.reopen(target)), target);
    const isFirst = target.isEmpty;
    target.isEmpty = false;
    if (isFirst && mark.length > 0) {
      await target.sink.write(mark);
    }
    if (bytes.length > 0) {
      await target.sink.write(bytes);
    }
  }

  private async compressing(sink: Sink, target: Target): Promise<Sink> {
    const { compression, extension } = this.settings;
    if (compression === 'None') {
      return sink;
    }
    if (compression === 'GZip') {
      return (await import('../archives/compress')).gzipSink(sink);
    }
    // A zip cannot be taken up again, so it must not be closed to make room.
    this.open.delete(target);
    const { zipSink } = await import('../archives/write-zip');
    return zipSink(sink, target.file.baseName.replace(/\.zip$/, extension && `.${extension}`));
  }

  private async release(target: Target): Promise<void> {
    const bytes = target.held?.take();
    target.held = undefined;
    if (bytes) {
      this.heldBytes -= bytes.length;
      await this.deliver(target, bytes);
    }
  }

  private async releaseLargest(): Promise<void> {
    const sizeOf = ({ held }: Target): number => held?.at ?? 0;
    for (const target of [...this.targets.values()].sort((a, b) => sizeOf(b) - sizeOf(a))) {
      if (this.heldBytes <= MOST_HELD_FOR_ALL / 2) {
        return;
      }
      await this.release(target);
    }
  }
}
