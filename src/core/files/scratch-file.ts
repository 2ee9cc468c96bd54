import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { KettleError, messageOf } from '../errors';
import { systemProperties } from '../variables/system-properties';
import { writeFully } from './descriptor';

export function temporaryFolder(): string {
  return systemProperties.get('java.io.tmpdir') || os.tmpdir();
}

/**
 * A temporary file that has no name from the moment it is open, so that not even a killed run
 * leaves it behind.
 */
export class ScratchFile {
  private descriptor: number | undefined;
  private length = 0;

  constructor(private readonly folder = temporaryFolder()) {}

  get size(): number {
    return this.length;
  }

  append(bytes: Uint8Array): void {
    try {
      writeFully((this.descriptor ??= this.open()), bytes, this.length);
      this.length += bytes.length;
    } catch (error) {
      throw new KettleError(
        `cannot write a temporary file in ${this.folder}: ${messageOf(error)}`,
        { cause: error },
      );
    }
  }

  read(position: number, length: number, bytes: Buffer = Buffer.allocUnsafe(length)): Buffer {
    for (let done = 0; done < length;) {
      const read =
        this.descriptor === undefined
          ? 0
          : fs.readSync(this.descriptor, bytes, done, length - done, position + done);
      if (read === 0) {
        throw new KettleError(`a temporary file in ${this.folder} ends too early`);
      }
      done += read;
    }
    return bytes;
  }

  /** Frees the space. The file can be used again, and starts empty. */
  close(): void {
    if (this.descriptor !== undefined) {
      fs.closeSync(this.descriptor);
    }
    this.descriptor = undefined;
    this.length = 0;
  }

  private open(): number {
    const name = path.join(
      this.folder,
      `pan-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`,
    );
    const descriptor = fs.openSync(name, 'wx+', 0o600);
    fs.unlinkSync(name);
    return descriptor;
  }
}
