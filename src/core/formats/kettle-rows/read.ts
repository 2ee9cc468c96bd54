import { KettleError } from '../../errors';
import { limit, limitExceeded } from '../../limits';
import type { Column } from '../../values/column';
import { Decimal } from '../../values/decimal';
import { Layout } from '../../values/layout';
import { parser } from '../../values/parse';
import { type Row, timestamp, TYPE_NUMBERS, type Value, type ValueType, wrapInteger } from '../../values/value';
import { TRIMS } from './write';

const enum Storage { Normal, Lazy, Indexed } // prettier-ignore

const INCOMPLETE = new Error('more bytes are needed');
const malformed = (what: string): KettleError => new KettleError(`these are not rows in the form of Kettle 9: ${what}`);

/** Java's DataInputStream, over the bytes that have arrived. */
class Input {
  bytes: Buffer = Buffer.alloc(0);
  at = 0;
  /** The end of the read that could not be done. */
  wanted = 0;
  private readonly longest = limit('PAN_MAX_LINE_BYTES');

  boolean(): boolean {
    return this.bytes[this.skip(1)] !== 0;
  }

  int(): number {
    return this.bytes.readInt32BE(this.skip(4));
  }

  long(): bigint {
    return this.bytes.readBigInt64BE(this.skip(8));
  }

  double(): number {
    return this.bytes.readDoubleBE(this.skip(8));
  }

  binary(): Buffer | undefined {
    const length = this.int();
    if (length > this.longest) throw limitExceeded('PAN_MAX_LINE_BYTES', 'a value is too long');
    return length < 0 ? undefined : this.bytes.subarray(this.skip(length), this.at);
  }

  text(): string | undefined {
    return this.binary()?.toString();
  }

  private skip(size: number): number {
    if ((this.wanted = this.at + size) > this.bytes.length) throw INCOMPLETE;
    return (this.at += size) - size;
  }
}

type ReadValue = (input: Input) => Value;

const READERS: Readonly<Record<ValueType, ReadValue>> = {
  String: (input) => input.text() ?? null,
  Integer: (input) => wrapInteger(input.long()),
  Number: (input) => input.double(),
  BigNumber(input) {
    const value = Decimal.parse(input.text() ?? '');
    if (!value) throw malformed('a BigNumber cannot be read');
    return value;
  },
  Date: (input) => Number(input.long()),
  Timestamp: (input) => timestamp(Math.floor(Number(input.long()) / 1000) * 1000, input.int()),
  Boolean: (input) => input.boolean(),
  Binary: (input) => Buffer.from(input.binary() ?? []),
};

function repeat<T>(times: number, read: () => T): T[] {
  const items: T[] = [];
  while (items.length < times) items.push(read());
  return items;
}

function readColumn(input: Input, isNested = false): { column: Column; read: ReadValue } {
  const number = input.int();
  const storage: Storage = input.int();
  const type = (Object.keys(TYPE_NUMBERS) as ValueType[]).find((name) => TYPE_NUMBERS[name] === number);
  if (!type) throw malformed(`the value type ${number} is not supported`);
  if (storage < Storage.Normal || storage > (isNested ? Storage.Normal : Storage.Indexed))
    throw malformed(`the storage type ${storage} is not known`);
  const index = storage === Storage.Indexed ? repeat(input.int(), () => READERS[type](input)) : [];
  const asText = storage === Storage.Lazy && input.boolean() ? readColumn(input, true).column : undefined;
  const [name, length, precision] = [input.text() ?? '', input.int(), input.int()];
  const [origin, comments, mask, decimal, grouping, currency] = repeat(6, () => input.text());
  const [trim, ignoreCase] = [TRIMS.at(input.int()), input.boolean(), input.text()];
  const [collatorOff, strength] = [input.boolean(), input.int()];
  const [descending, padded, lenientDates] = repeat(3, () => input.boolean());
  const [locale, timeZone] = repeat(2, () => input.text());
  const formats = {
    mask,
    decimal,
    grouping,
    currency,
    trim,
    padded,
    locale,
    timeZone,
    lenientDates,
    lenientNumbers: input.boolean(),
  };
  const order = { ignoreCase, descending, collatorStrength: collatorOff ? undefined : strength };
  const column = { name, type, length, precision, origin, comments, ...formats, ...order };
  if (storage === Storage.Indexed) return { column, read: (from) => index[from.int()] ?? null };
  const parse = storage === Storage.Lazy && parser({ ...(asText ?? column), name, type });
  return { column, read: parse ? (from) => parse(from.text() ?? null) : READERS[type] };
}

/** Gives the layout and then batches of rows; nothing if there are no bytes at all. */
export async function* decodeRowStream(chunks: AsyncIterable<Buffer>): AsyncGenerator<Layout | Row[]> {
  const input = new Input();
  let pending: Buffer[] = [];
  let [size, needed] = [0, 0];
  let readers: ReadValue[] | undefined;
  for await (const chunk of chunks) {
    pending.push(chunk);
    if ((size += chunk.length) < needed) continue;
    [input.bytes, input.at] = [Buffer.concat(pending), 0];
    const batch: Row[] = [];
    let done = 0;
    try {
      if (!readers) {
        const columns = repeat(input.int(), () => readColumn(input));
        readers = columns.map(({ read }) => read);
        yield new Layout(columns.map(({ column }) => column));
      }
      for (;;) {
        done = input.at;
        if (readers.length === 0) input.boolean();
        batch.push(readers.map((read) => (input.boolean() ? null : read(input))));
      }
    } catch (error) {
      if (error !== INCOMPLETE) throw error;
    }
    pending = [input.bytes.subarray(done)];
    [size, needed] = [pending[0].length, input.wanted - done];
    yield batch;
  }
  if (size > 0) throw malformed(`they end in the middle of ${readers ? 'a row' : 'the list of fields'}`);
}
