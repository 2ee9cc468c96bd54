/** What a DOCTYPE declares within the document. Nothing that it names outside is ever read. */
import { DataError, UnsupportedError } from '../../core/errors';
import { defineGuard } from '../../core/guards';
import { limit, limitExceeded } from '../../core/limits';
import { unescapeXml, XML_ENTITIES } from '../../core/xml-entities';

const DECLARATION = /<!--[^]*?-->|<!(ENTITY|ATTLIST)\s+([^\s>]+)\s((?:"[^"]*"|'[^']*'|[^>"'])*)>/g;
const ATTRIBUTE =
  /(\S+)\s+(?:NOTATION\s+)?(\([^)]*\)|\w+)\s+(?:#REQUIRED|#IMPLIED|(?:#FIXED\s+)?(?:"([^"]*)"|'([^']*)'))/g;

const externalEntity = defineGuard<{ name: string }>({
  kind: 'misfit-input',
  fails: 'row',
  sentence: ({ name }) =>
    `the entity &${name}; is defined outside the document, where nothing is read, and would be ` +
    'left out; declare it within the DOCTYPE',
});

interface DeclaredAttribute {
  /** Its type is not CDATA. */
  readonly isTokens: boolean;
  readonly fallback: string | undefined;
}

const withSpaces = (text: string): string => text.replace(/[\t\n\r]/g, ' ');

export class Doctype {
  /** By element and name. */
  private readonly attributes = new Map<string, Map<string, DeclaredAttribute>>();
  /** Null for an external one. */
  private readonly entities = new Map<string, string | null>();
  private readonly expanded = new Map<string, string>();
  private readonly open = new Set<string>();
  private readonly hasExternalPart: boolean;
  private spent = 0;

  constructor(
    text: string,
    /** False for those who only judge the document's form. */
    private readonly needsText: boolean,
  ) {
    this.hasExternalPart = /\s(SYSTEM|PUBLIC)\s/.test(text);
    for (const [, kind, name, rest] of text.matchAll(DECLARATION)) {
      const value = kind === 'ENTITY' ? /^\s*(["'])([^]*)\1\s*$/.exec(rest)?.[2] : undefined;
      if (kind === 'ENTITY' && !this.entities.has(name)) {
        this.entities.set(name, value === undefined ? null : unescapeXml(value, () => undefined));
      }
      if (kind !== 'ATTLIST') {
        continue;
      }
      const declared = this.attributes.get(name) ?? new Map<string, DeclaredAttribute>();
      this.attributes.set(name, declared);
      for (const [, attribute, type, double, single] of rest.matchAll(ATTRIBUTE)) {
        const text: string | undefined = double ?? single;
        if (!declared.has(attribute)) {
          const fallback = text && this.expand(withSpaces(text), true);
          declared.set(attribute, { isTokens: type !== 'CDATA', fallback });
        }
      }
    }
  }

  /** Gives an element its defaults, and takes spare spaces from its attributes that are tokens. */
  complete(element: string, attributes: Record<string, string>): void {
    for (const [name, { isTokens, fallback }] of this.attributes.get(element) ?? []) {
      const value = attributes[name] ?? fallback;
      if (value !== undefined) {
        attributes[name] = isTokens ? value.split(' ').filter(Boolean).join(' ') : value;
      }
    }
  }

  /** The text that an entity stands for; undefined if it cannot have been declared. */
  resolve(name: string, inAttribute: boolean): string | undefined {
    const predefined = XML_ENTITIES.get(name);
    if (predefined) {
      return predefined;
    }
    const value = this.entities.get(name);
    if (value === undefined && !this.hasExternalPart) {
      return undefined;
    }
    if (typeof value !== 'string') {
      if (this.needsText) {
        externalEntity.trip({ name });
      }
      return '';
    }
    const text =
      this.expanded.get(`${inAttribute} ${name}`) ?? this.define(name, value, inAttribute);
    this.spent += text.length;
    if (this.spent > limit('PAN_MAX_ENTITY_CHARACTERS')) {
      throw limitExceeded(
        'PAN_MAX_ENTITY_CHARACTERS',
        'its entities stand for too many characters',
      );
    }
    return text;
  }

  private define(name: string, value: string, inAttribute: boolean): string {
    if (value.includes('<')) {
      throw new UnsupportedError(`the entity &${name}; holds markup, which is not supported`);
    }
    if (this.open.has(name)) {
      throw new DataError(`the entity &${name}; refers to itself`);
    }
    if (this.open.add(name).size > limit('PAN_MAX_DATA_DEPTH')) {
      throw limitExceeded('PAN_MAX_DATA_DEPTH', 'its entities are nested too deeply');
    }
    const text = this.expand(inAttribute ? withSpaces(value) : value, inAttribute);
    this.open.delete(name);
    this.expanded.set(`${inAttribute} ${name}`, text);
    return text;
  }

  private expand(value: string, inAttribute: boolean): string {
    return unescapeXml(value, (name) => {
      const text = this.resolve(name, inAttribute);
      if (text === undefined) {
        throw new DataError(`the entity &${name}; is not declared`);
      }
      return text;
    });
  }
}
