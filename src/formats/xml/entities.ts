/** What a DOCTYPE declares within the document. Nothing that it names outside is ever read. */
import { DataError, UnsupportedError } from '../../core/errors';
import { defineGuard } from '../../core/guards';
import { limit, limitExceeded } from '../../core/limits';
import { unescapeXml, XML_ENTITIES } from '../../core/xml-entities';

const DECLARATION = /<!--[^]*?-->|<!(ENTITY|ATTLIST)\s+([^\s>]+)\s((?:"[^"]*"|'[^']*'|[^>"'])*)>/g;
const ATTRIBUTE =
  /(\S+)\s+(?:NOTATION\s+)?(?:\([^)]*\)|\w+)\s+(?:#REQUIRED|#IMPLIED|(?:#FIXED\s+)?(?:"([^"]*)"|'([^']*)'))/g;

const externalEntity = defineGuard<{ name: string }>({
  kind: 'misfit-input',
  fails: 'row',
  sentence: ({ name }) =>
    `the entity &${name}; is defined outside the document, where nothing is read, and would be ` +
    'left out; declare it within the DOCTYPE',
});

export class Doctype {
  /** By element, the attributes that have a default. */
  readonly defaults = new Map<string, [name: string, value: string][]>();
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
      for (const [, attribute, double, single] of rest.matchAll(ATTRIBUTE)) {
        if ((double ?? single) !== undefined) {
          this.defaults.set(name, [
            ...(this.defaults.get(name) ?? []),
            [attribute, this.expand(double ?? single)],
          ]);
        }
      }
    }
  }

  /** The text that an entity stands for; undefined if it cannot have been declared. */
  resolve(name: string): string | undefined {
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
    const text = this.expanded.get(name) ?? this.define(name, value);
    this.spent += text.length;
    if (this.spent > limit('PAN_MAX_ENTITY_CHARACTERS')) {
      throw limitExceeded(
        'PAN_MAX_ENTITY_CHARACTERS',
        'its entities stand for too many characters',
      );
    }
    return text;
  }

  private define(name: string, value: string): string {
    if (value.includes('<')) {
      throw new UnsupportedError(`the entity &${name}; holds markup, which is not supported`);
    }
    if (this.open.has(name)) {
      throw new DataError(`the entity &${name}; refers to itself`);
    }
    if (this.open.add(name).size > limit('PAN_MAX_DATA_DEPTH')) {
      throw limitExceeded('PAN_MAX_DATA_DEPTH', 'its entities are nested too deeply');
    }
    const text = this.expand(value);
    this.open.delete(name);
    this.expanded.set(name, text);
    return text;
  }

  private expand(value: string): string {
    return unescapeXml(value, (name) => {
      const text = this.resolve(name);
      if (text === undefined) {
        throw new DataError(`the entity &${name}; is not declared`);
      }
      return text;
    });
  }
}
