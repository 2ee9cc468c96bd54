/**
 * Gives the parser a file a stretch at a time. What it reads near the end of a stretch may be cut
 * off, and so it reads that again from a longer one.
 */
import { DataError } from '../../core/errors';
import { limit } from '../../core/limits';
import { wholeText } from '../../core/values/decode';
import { Parser, withoutMark } from './parse';
import type { Json } from './value';

/** Takes a document in parts. Each has the document's shape, and some of the items of its list. */
export interface Parts {
  add(part: Json): void;
  /** A name has come again, and so what stood under it before does not count. */
  clear(): void;
}

const LEAST_STRETCH = 30_000;
const LAST_PART = 1 / 16;
/** How many times longer the stretch gets for a value that it could not hold. */
const GROWTH = 4;
/** A stretch that has grown may hold very many. */
const MOST_VALUES = 1000;
const CUT = Symbol('cut');
const NOWHERE: Parts = { add: () => undefined, clear: () => undefined };

const under = (name: string, parts: Parts): Parts => ({
  add: (part) => parts.add(new Map([[name, part]])),
  clear: () => parts.clear(),
});

export class JsonStream {
  private readonly parser = new Parser('');
  private readonly pieces: AsyncIterator<string>;
  private hasAll = false;

  constructor(
    pieces: AsyncIterable<string>,
    private readonly leastStretch = LEAST_STRETCH,
  ) {
    this.pieces = pieces[Symbol.asyncIterator]();
  }

  /**
   * The first document is split at the list that the names of `list` lead to; without them it is
   * one part. Any further documents come whole.
   */
  async read(
    list: readonly string[] | undefined,
    first: Parts,
    onFurther: (document: Json) => void,
  ): Promise<void> {
    const { parser } = this;
    try {
      await this.readFirst(list, first);
      await this.take(() => parser.isAtEnd());
      if (parser.hasFurtherDocuments()) {
        await this.takeAll(
          () => parser.furtherDocument(),
          (documents) => documents.forEach((document) => onFurther(document)),
        );
      }
    } catch (error) {
      if (error instanceof DataError) {
        await this.drain();
      }
      throw error;
    } finally {
      await this.pieces.return?.();
    }
  }

  private async readFirst(list: readonly string[] | undefined, parts: Parts): Promise<void> {
    const { parser } = this;
    await this.extend();
    parser.continueWith(withoutMark(parser.rest));
    const isContainer = await this.take(() => parser.container());
    if (isContainer && list) {
      return this.descend(list, 0, parts);
    }
    // A short document may be the first of many lines. A long one is best read at one go.
    const short = isContainer ? this.attempt(() => parser.value(0)) : CUT;
    if (short === CUT) {
      await this.extend(Infinity);
    }
    parts.add(short === CUT ? parser.firstDocument() : short);
  }

  private async descend(names: readonly string[], depth: number, parts: Parts): Promise<void> {
    const { parser } = this;
    const container = await this.take(() => parser.container());
    if (container !== (names.length > 0 ? 'map' : 'list')) {
      return parts.add(await this.take(() => parser.value(depth)));
    }
    parser.enter(depth);
    if (container === 'list') {
      return this.takeAll(
        () => parser.item(depth + 1),
        (items) => parts.add(items),
      );
    }
    for (;;) {
      const name = await this.take(() => parser.memberName());
      if (name === undefined) {
        return;
      }
      if (name === names[0]) {
        parts.clear();
        await this.descend(names.slice(1), depth + 1, under(name, parts));
      } else {
        await this.descend([], depth + 1, NOWHERE);
      }
      await this.take(() => parser.endMember());
    }
  }

  private attempt<T>(read: () => T): T | typeof CUT {
    const { parser } = this;
    const start = parser.at;
    // A value that is cut off costs an error, so none is begun in the last part of a stretch.
    if (!this.hasAll && parser.left < this.leastStretch * LAST_PART) {
      return CUT;
    }
    try {
      const value = read();
      if (this.hasAll || !parser.isNearEnd) {
        return value;
      }
    } catch (error) {
      if (this.hasAll || !parser.isNearEnd || !(error instanceof DataError)) {
        throw error;
      }
    }
    parser.at = start;
    return CUT;
  }

  private async take<T>(read: () => T): Promise<T> {
    for (;;) {
      const value = this.attempt(read);
      if (value !== CUT) {
        return value;
      }
      await this.extend();
    }
  }

  /** Reads values until there are no more, and hands on those of each stretch. */
  private async takeAll(
    read: () => Json | undefined,
    use: (values: Json[]) => void,
  ): Promise<void> {
    for (;;) {
      const values: Json[] = [];
      let value = this.attempt(read);
      for (; value !== CUT && value !== undefined; value = this.attempt(read)) {
        if (values.push(value) === MOST_VALUES) {
          use(values.splice(0));
        }
      }
      use(values);
      if (value === undefined) {
        return;
      }
      await this.extend();
    }
  }

  private async extend(least = this.leastStretch): Promise<void> {
    const { rest } = this.parser;
    const wanted = Math.max(rest.length + least, GROWTH * rest.length);
    this.parser.continueWith(await wholeText(this.stretch(rest, wanted)));
  }

  private async *stretch(rest: string, wanted: number): AsyncIterable<string> {
    yield rest;
    for (let length = rest.length; length < wanted && !this.hasAll;) {
      const next = await this.pieces.next();
      if (next.done) {
        this.hasAll = true;
      } else {
        length += next.value.length;
        yield next.value;
      }
    }
  }

  /** If the file itself is damaged, as a packed one may be, that tells more than what came of it. */
  private async drain(): Promise<void> {
    for await (const piece of this.stretch('', limit('PAN_MAX_DOCUMENT_CHARACTERS'))) {
      void piece;
    }
  }
}
