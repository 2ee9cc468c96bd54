/** XML as the numbered events of Java's StAX. */
import { trim } from '../../core/values/java-text';
import { type Attributes, isDeclaration, localName, type XmlHandler, XmlReader } from './reader';

export const EVENT_NUMBERS = {
  START_ELEMENT: 1,
  END_ELEMENT: 2,
  CHARACTERS: 4,
  START_DOCUMENT: 7,
  END_DOCUMENT: 8,
  ATTRIBUTE: 10,
  CDATA: 12,
  NAMESPACE: 13,
};

/** The document, at level 0, or an element. */
export interface Scope {
  readonly name: string | null;
  readonly id: number;
  readonly level: number;
  readonly path: string;
  readonly parent?: Scope;
}

export interface XmlEvent {
  readonly type: keyof typeof EVENT_NUMBERS;
  readonly scope: Scope;
  readonly name: string | null;
  readonly value: string | null;
  /** Where it starts. */
  readonly line: number;
  readonly column: number;
  /** How many events the parser has met so far, those without a row included. */
  readonly met: number;
}

export interface EventOptions {
  /** Names keep their prefixes, and declarations are events. */
  readonly namespaces: boolean;
  readonly trim: boolean;
  readonly includeValue: boolean;
}

export class EventReader implements XmlHandler {
  private readonly reader: XmlReader;
  private readonly events: XmlEvent[] = [];
  private scope: Scope = { name: null, id: 0, level: 0, path: '' };
  private ids = 0;
  private met = 1;
  private line = 1;
  private column = 1;
  private opened = { line: 1, column: 1 };

  constructor(private readonly options: EventOptions) {
    this.reader = new XmlReader(this);
  }

  async *read(source: AsyncIterable<string> | string | null): AsyncIterable<XmlEvent[]> {
    this.add('START_DOCUMENT', null, null);
    yield* this.reader.stream(source, this.events);
    this.met++;
    this.add('END_DOCUMENT', null, null);
    yield this.events;
  }

  open(written: string, attributes: Attributes): void {
    const { namespaces } = this.options;
    const parent = this.scope;
    const name = namespaces ? written : localName(written);
    this.scope = {
      name,
      id: ++this.ids,
      level: parent.level + 1,
      path: `${parent.path}/${name}`,
      parent,
    };
    this.met++;
    this.add('START_ELEMENT', name, null);
    if (namespaces) {
      for (const key in attributes) {
        if (isDeclaration(key)) {
          this.add('NAMESPACE', key.slice(6), attributes[key]);
        }
      }
    }
    for (const key in attributes) {
      if (!isDeclaration(key)) {
        this.add('ATTRIBUTE', namespaces ? key : localName(key), attributes[key]);
      }
    }
    this.opened = { line: this.line, column: this.column };
    this.advance(1);
  }

  close(): void {
    // The end of `<a/>` stands where its start does.
    if (this.line === this.reader.line && this.column === this.reader.column + 1) {
      ({ line: this.line, column: this.column } = this.opened);
    }
    this.met++;
    this.add('END_ELEMENT', this.scope.name, null);
    this.scope = this.scope.parent ?? this.scope;
    this.advance(1);
  }

  text(text: string, isCdata: boolean): void {
    const value = this.options.trim ? trim(text) : text;
    this.met++;
    if (value && this.options.includeValue) {
      this.add(isCdata ? 'CDATA' : 'CHARACTERS', this.scope.name, value);
    }
    // The parser has read the "<" after a text.
    this.advance(isCdata ? 1 : 0);
  }

  other(kind: string): void {
    if (kind !== 'declaration') {
      this.met++;
    }
    this.advance(kind === 'comment' ? 2 : 1);
  }

  private advance(beyond: number): void {
    this.line = this.reader.line;
    this.column = this.reader.column + beyond;
  }

  private add(type: XmlEvent['type'], name: string | null, value: string | null): void {
    this.events.push({
      type,
      scope: this.scope,
      name,
      value,
      line: this.line,
      column: this.column,
      met: this.met,
    });
  }
}
