/** Java's DataInput and DataOutput, as far as Kettle's binary rows use them. */
import { KettleError } from '../../core/errors';
import { limit, limitExceeded } from '../../core/limits';
import { type Integer, wrapInteger } from '../../core/values/value';
import { ByteWriter } from '../../core/values/bytes/byte-writer';

const WORD = 2 ** 32;

export class DataWriter extends ByteWriter {
  flag(yes: boolean | undefined): void {
    this.byte(yes ? 1 : 0);
  }

  int(value: number): void {
    this.at = this.reserve(4).writeInt32BE(value, this.at);
  }

  long(value: Integer): void {
    if (typeof value === 'bigint') {
      this.at = this.reserve(8).writeBigInt64BE(value, this.at);
    } else {
      this.int(Math.floor(value / WORD));
      this.int(value | 0);
    }
  }

  double(value: number): void {
    this.at = this.reserve(8).writeDoubleBE(value, this.at);
  }

  block(bytes: Buffer): void {
    this.int(bytes.length);
    this.raw(bytes);
  }

  string(text: string | undefined): void {
    const start = this.at;
    this.int(-1);
    if (text === undefined) {
      return;
    }
    this.text(text);
    this.bytes.writeInt32BE(this.at - start - 4, start);
  }
}

/** More bytes must arrive before the item can be read. */
class Shortfall extends Error {}
const SHORTFALL = new Shortfall();

/** Reads items from bytes that arrive in chunks. */
export class DataReader {
  private bytes: Buffer = Buffer.alloc(0);
  private at = 0;
  private lacking = 0;
  private readonly chunks: AsyncIterator<Buffer>;

  constructor(
    source: AsyncIterable<Buffer>,
    readonly label: string,
  ) {
    this.chunks = source[Symbol.asyncIterator]();
  }

  /**
   * The next items, at least one and at most `most`; none at the end. `read` must have no effects,
   * as it may be tried again.
   */
  async next<T>(read: (reader: DataReader) => T, most: number): Promise<T[]> {
    const items: T[] = [];
    while (items.length < most) {
      const start = this.at;
      try {
        items.push(read(this));
      } catch (error) {
        if (error !== SHORTFALL) {
          throw error;
        }
        this.at = start;
        if (items.length > 0 || !(await this.fill())) {
          break;
        }
      }
    }
    return items;
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }

  damaged(why: string): KettleError {
    return new KettleError(`${this.label} does not hold Kettle's binary rows: ${why}`);
  }

  flag(): boolean {
    return this.bytes[this.pass(1)] !== 0;
  }

  int(): number {
    return this.bytes.readInt32BE(this.pass(4));
  }

  long(): Integer {
    const at = this.pass(8);
    const value = this.bytes.readInt32BE(at) * WORD + this.bytes.readUInt32BE(at + 4);
    return Number.isSafeInteger(value) ? value : wrapInteger(this.bytes.readBigInt64BE(at));
  }

  double(): number {
    return this.bytes.readDoubleBE(this.pass(8));
  }

  block(): Buffer | null {
    const length = this.int();
    return length < 0 ? null : Buffer.from(this.bytes.subarray(this.pass(length), this.at));
  }

  string(length = this.int()): string | null {
    return length < 0 ? null : this.bytes.toString('utf8', this.pass(length), this.at);
  }

  private pass(length: number): number {
    if ((this.lacking = this.at + length - this.bytes.length) > 0) {
      throw SHORTFALL;
    }
    return (this.at += length) - length;
  }

  private async fill(): Promise<boolean> {
    if (this.lacking > limit('PAN_MAX_LINE_BYTES')) {
      throw limitExceeded('PAN_MAX_LINE_BYTES', `${this.label} has a value that is too long`);
    }
    const parts = [this.bytes.subarray(this.at)];
    for (let lacking = this.lacking; lacking > 0;) {
      const next = await this.chunks.next();
      if (next.done && parts.every(({ length }) => length === 0)) {
        return false;
      }
      if (next.done) {
        throw this.damaged('it ends in the middle of a row');
      }
      parts.push(next.value);
      lacking -= next.value.length;
    }
    this.bytes = Buffer.concat(parts);
    this.at = 0;
    return true;
  }
}
