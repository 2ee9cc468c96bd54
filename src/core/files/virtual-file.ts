import { breathe } from '../run/pause';
import { temporaryName } from './leftovers';

export interface FileInfo {
  readonly type: 'file' | 'folder';
  readonly size: number;
  /** Milliseconds since 1970. */
  readonly modified: number;
}

export interface ByteRange {
  readonly start?: number;
  /** Exclusive. */
  readonly end?: number;
}

export type Content = Buffer | AsyncIterable<Buffer>;

/**
 * Where bytes go. Await each call before the next; a buffer may be reused once its `write` has
 * settled.
 */
export interface Sink {
  write(bytes: Buffer): Promise<void>;
  /** Completes the file; only now are all failures known. A second call does nothing. */
  close(): Promise<void>;
  /** In the place of `close`, where the file can still be left as it was. */
  abandon?(): Promise<void>;
}

export async function joined(content: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of content) {
    chunks.push(chunk);
  }
  return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
}

/** Writes all the content, and closes the sink. */
export async function fill(sink: Sink, content: Content, signal?: AbortSignal): Promise<void> {
  try {
    for await (const chunk of Buffer.isBuffer(content) ? [content] : content) {
      signal?.throwIfAborted();
      await sink.write(chunk);
      await breathe();
    }
  } finally {
    await sink.close();
  }
}

/**
 * The name of a file or folder, local or not, which need not exist. Errors of its methods name it.
 */
export abstract class VirtualFile {
  /** As Kettle shows it: `file:///data/my%20orders.csv`. */
  abstract readonly uri: string;
  /** Within its file system, absolute, with `/` and without escapes. */
  abstract readonly path: string;
  /** For the operating system; undefined unless the file is local. */
  abstract readonly localPath: string | undefined;
  /** For the errors of a temporary file: the name of the file that it is to become. */
  protected shownAs: string | undefined;

  /** A root is its own parent. */
  abstract parent(): VirtualFile;
  /** A file at a relative path below this folder. */
  abstract child(relativePath: string): VirtualFile;
  /** Undefined if nothing is there. */
  abstract stat(): Promise<FileInfo | undefined>;
  /** What is directly in this folder, sorted by name. */
  abstract list(): Promise<VirtualFile[]>;
  /** Each chunk belongs to the reader. Leaving the loop closes the file. */
  abstract read(range?: ByteRange): AsyncIterable<Buffer>;
  /** As in Kettle's file layer, missing parent folders are the caller's concern. */
  abstract create(options?: { readonly append?: boolean }): Promise<Sink>;
  /** With all missing parents. */
  abstract createFolder(): Promise<void>;
  /** A file or an empty folder. */
  abstract delete(): Promise<void>;
  /** Replaces the target. */
  abstract moveTo(target: VirtualFile): Promise<void>;

  get baseName(): string {
    return this.path.slice(this.path.lastIndexOf('/') + 1);
  }

  /** Without the dot; empty for `.hidden`. */
  get extension(): string {
    const dot = this.baseName.lastIndexOf('.');
    return dot < 1 ? '' : this.baseName.slice(dot + 1);
  }

  /** The same for two names of one file. */
  get identity(): string {
    return this.uri;
  }

  /** Whether the two names lead to one file. */
  isSameAs(other: VirtualFile): boolean {
    return this.identity === other.identity;
  }

  /** Whether the name is that of a symbolic link. */
  get isLink(): boolean {
    return false;
  }

  /** For messages and for Kettle's "filename" fields: the local path, or else the URI. */
  toString(): string {
    return this.localPath ?? this.uri;
  }

  async exists(): Promise<boolean> {
    return (await this.stat()) !== undefined;
  }

  async readAll(range?: ByteRange): Promise<Buffer> {
    return joined(this.read(range));
  }

  /** Undefined if it does not exist or is a folder. */
  async readIfThere(): Promise<Buffer | undefined> {
    return (await this.stat())?.type === 'file' ? this.readAll() : undefined;
  }

  async writeAll(
    content: Content,
    options?: { readonly append?: boolean; readonly signal?: AbortSignal },
  ): Promise<void> {
    await fill(await this.create(options), content, options?.signal);
  }

  /**
   * Writes under a temporary name and renames that when all is there. A failure leaves this file as
   * it was.
   */
  async writeWhole(content: Content, signal?: AbortSignal): Promise<void> {
    const partial = this.parent().child(temporaryName());
    partial.shownAs = String(this);
    try {
      await partial.writeAll(content, { signal });
      await partial.moveTo(this);
    } catch (error) {
      await partial.delete().catch(() => undefined);
      throw error;
    }
  }
}
