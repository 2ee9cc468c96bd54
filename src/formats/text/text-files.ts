import { KettleError } from '../../core/errors';
import type { Sink, VirtualFile } from '../../core/files/virtual-file';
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
}

/**
 * Beyond this many, the file that was opened first is closed, and opened again if it gets more
 * rows.
 */
const MOST_OPEN = 200;

/** The text files that one step writes. */
export class TextFiles {
  private readonly open = new Map<string, Sink>();
  private readonly begun = new Set<string>();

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
    const { charset, isChecked } = this.settings;
    const sink = this.open.get(file.uri) ?? (await this.create(file));
    if (text.length === 0) {
      return;
    }
    if (charset === UTF8) {
      return sink.write(text);
    }
    const letters = text.toString();
    await sink.write(
      isChecked ? charset.encode(letters) : encode(letters, charset, { where: String(file) }),
    );
  }

  /** Closes all that are open, even if some fail. */
  async close(): Promise<void> {
    const sinks = [...this.open.values()];
    this.open.clear();
    for (const outcome of await Promise.allSettled(sinks.map((sink) => sink.close()))) {
      if (outcome.status === 'rejected') {
        throw outcome.reason;
      }
    }
  }

  private async create(file: VirtualFile): Promise<Sink> {
    const { charset, compression, createFolder, extension } = this.settings;
    const isNew = await this.isNew(file);
    if (compression === 'Zip' && !isNew) {
      throw new KettleError(`cannot append to the zip file ${file}`);
    }
    if (this.open.size >= MOST_OPEN && compression !== 'Zip') {
      const [[uri, oldest]] = this.open;
      this.open.delete(uri);
      await oldest.close();
    }
    if (createFolder) {
      await file.parent().createFolder();
    }
    let sink = await file.create({ append: this.settings.append || !isNew });
    if (compression !== 'None') {
      const { gzipSink, zipSink } = await import('../archives/compress');
      sink =
        compression === 'GZip'
          ? gzipSink(sink)
          : await zipSink(sink, file.baseName.replace(/\.zip$/, extension && `.${extension}`));
    }
    this.open.set(file.uri, sink);
    if (!this.begun.has(file.uri)) {
      this.onBegin(file);
    }
    this.begun.add(file.uri);
    if (isNew && charset.mark.length > 0) {
      await sink.write(charset.mark);
    }
    return sink;
  }
}
