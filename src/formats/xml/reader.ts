/** The one way that XML data is parsed. */
import type * as Saxes from 'saxes';
import { count, DataError } from '../../core/errors';
import { limit, limitExceeded } from '../../core/limits';
import { requirePackage } from '../../core/require-package';
import { Doctype } from './entities';

export type Attributes = Readonly<Record<string, string>>;

export interface XmlHandler {
  open(name: string, attributes: Attributes): void;
  close(name: string): void;
  text(text: string, isCdata: boolean): void;
  /** What carries no data. An instruction has a name. */
  other?(
    kind: 'comment' | 'instruction' | 'doctype' | 'declaration',
    text: string,
    name?: string,
  ): void;
}

export class MalformedXmlError extends DataError {}

type Parser = Pick<Saxes.SaxesParser, 'on' | 'write' | 'close' | 'line' | 'column' | 'ENTITIES'>;

/**
 * With places for its handlers from the start. Adding them later makes V8 treat the parser as a
 * table, at half the speed.
 */
function parserClass(): new () => Parser {
  const Base: new () => Parser = requirePackage<typeof Saxes>('saxes').SaxesParser;
  return class extends Base {
    openTagStartHandler = undefined;
    openTagHandler = undefined;
    closeTagHandler = undefined;
    textHandler = undefined;
    cdataHandler = undefined;
    commentHandler = undefined;
    piHandler = undefined;
    xmldeclHandler = undefined;
    doctypeHandler = undefined;
    errorHandler = undefined;
  };
}

/** Loaded by the first reader. */
let ParserClass: (new () => Parser) | undefined;

function newParser(): Parser {
  ParserClass ??= parserClass();
  return new ParserClass();
}

export class XmlReader {
  private readonly parser = newParser();
  private doctype: Doctype | undefined;
  private started: boolean;

  /** `strict` is for those who judge a document rather than read it. */
  constructor(handler: XmlHandler, { strict = false } = {}) {
    this.started = strict;
    const { parser } = this;
    const deepest = limit('PAN_MAX_DATA_DEPTH');
    let depth = 0;
    let inTag = false;
    parser.on('opentag', ({ name, attributes }) => {
      if (++depth > deepest) {
        throw limitExceeded('PAN_MAX_DATA_DEPTH', 'the XML is nested too deeply');
      }
      inTag = false;
      this.doctype?.complete(name, attributes);
      handler.open(name, attributes);
    });
    parser.on('closetag', ({ name }) => {
      depth--;
      handler.close(name);
    });
    parser.on('text', (text) => handler.text(text, false));
    parser.on('cdata', (text) => handler.text(text, true));
    parser.on('comment', (text) => handler.other?.('comment', text));
    parser.on('processinginstruction', ({ target, body }) =>
      handler.other?.('instruction', body, target),
    );
    parser.on('xmldecl', () => handler.other?.('declaration', ''));
    parser.on('doctype', (text) => {
      const doctype = (this.doctype = new Doctype(text, !strict));
      parser.ENTITIES = new Proxy({}, { get: (_, name) => doctype.resolve(String(name), inTag) });
      parser.on('opentagstart', () => (inTag = true));
      handler.other?.('doctype', text);
    });
    parser.on('error', ({ message }) => {
      const fault = message.replace(/^\d+:\d+: |\.$/g, '');
      throw new MalformedXmlError(
        `the XML is not well-formed at line ${count(this.line)}, column ${count(parser.column)}: ${fault}`,
      );
    });
  }

  get line(): number {
    return this.parser.line;
  }

  /** That of the last character read. */
  get column(): number {
    return this.parser.column;
  }

  write(text: string): void {
    // White space before the declaration is a common slip with only one reading.
    const piece = this.started ? text : text.replace(/^\s+(?=<\?xml\s)/, '');
    this.started ||= text !== '';
    this.parser.write(piece);
  }

  end(): void {
    this.parser.close();
  }

  /** Parses a piece at a time, and gives what the handler has put into `found` after each. */
  async *stream<T>(source: AsyncIterable<string> | string | null, found: T[]): AsyncIterable<T[]> {
    if (source === null) {
      throw new DataError('it is null, where XML is expected');
    }
    try {
      if (typeof source === 'string') {
        this.write(source);
      } else {
        for await (const piece of source) {
          this.write(piece);
          if (found.length > 0) {
            yield found.splice(0);
          }
        }
      }
      this.end();
    } catch (error) {
      // What stands before a fault is good, and may be all that a row limit asks for.
      yield found.splice(0);
      throw error;
    }
    yield found.splice(0);
  }
}

export const localName = (name: string): string => name.slice(name.indexOf(':') + 1);
export const isDeclaration = (name: string): boolean =>
  name.startsWith('xmlns') && (name.length === 5 || name[5] === ':');
