/** What a DOCTYPE declares within the document. Nothing that it names outside is ever read. */
import { DataError } from '../../core/errors';
import { limit, limitExceeded } from '../../core/limits';
import type { Warn } from '../document-text';

const PREDEFINED = new Map(Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }));
const DECLARATION = /<!--[^]*?-->|<!(ENTITY|ATTLIST)\s+([^\s>]+)\s((?:"[^"]*"|'[^']*'|[^>"'])*)>/g;
const ATTRIBUTE =
  /(\S+)\s+(?:NOTATION\s+)?(?:\([^)]*\)|\w+)\s+(?:#REQUIRED|#IMPLIED|(?:#FIXED\s+)?(?:"([^"]*)"|'([^']*)'))/g;

const characters = (text: string): string =>
  text.replace(/&#(x?)([\da-fA-F]+);/g, (all, hex: string, digits: string) => {
    const code = parseInt(digits, hex ? 16 : 10);
    return code <= 0x10ffff ? String.fromCodePoint(code) : all;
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
    private readonly warn: Warn,
  ) {
    this.hasExternalPart = /\s(SYSTEM|PUBLIC)\s/.test(text);
    for (const [, kind, name, rest] of text.matchAll(DECLARATION)) {
      const value = kind === 'ENTITY' ? /^\s*(["'])([^]*)\1\s*$/.exec(rest)?.[2] : undefined;
      if (kind === 'ENTITY' && !this.entities.has(name)) {
        this.entities.set(name, value === undefined ? null : characters(value));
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
    const predefined = PREDEFINED.get(name);
    if (predefined) {
      return predefined;
    }
    const value = this.entities.get(name);
    if (value === undefined && !this.hasExternalPart) {
      return undefined;
    }
    if (typeof value !== 'string') {
      this.warn(
        'external entity',
        () =>
          `the entity &${name}; is defined outside the document, which is not read, so it is left out`,
      );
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
      throw new DataError(`the entity &${name}; holds markup, which is not supported`);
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
    return value.replace(/&([^;\s]+);/g, (all, name: string) => {
      const text = name[0] === '#' ? characters(all) : this.resolve(name);
      if (text === undefined) {
        throw new DataError(`the entity ${all} is not declared`);
      }
      return text;
    });
  }
}
