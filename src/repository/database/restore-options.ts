/**
 * Turns the attributes of a step or entry into the elements that a file has, by its type's
 * declaration.
 */
import type { Option, Spec, StoredAttributes } from '../../core/model/options';
import { repositoryCodes } from './repository-codes';
import { XmlNode } from '../../core/model/xml';
import type { Attributes } from './attributes';

/** What attributes refer to by id. */
export interface References {
  connection(id: string): string;
  condition(id: string): XmlNode;
}

/** An element that is being filled. Options may share elements, so each is made only once. */
class Draft {
  text = '';
  attributes: XmlNode['attributes'] | undefined;
  private readonly children: Draft[] = [];

  constructor(private readonly name: string) {}

  /** The element at a path; `index` counts among those with its last tag. */
  at(path: string, index = 0): Draft {
    if (path === '.') {
      return this;
    }
    const slash = path.indexOf('/');
    if (slash >= 0) {
      return this.at(path.slice(0, slash)).at(path.slice(slash + 1), index);
    }
    const found = this.children.filter(({ name }) => name === path);
    while (found.length <= index) {
      found.push(this.children[this.children.push(new Draft(path)) - 1]);
    }
    return found[index];
  }

  add(nodes: readonly XmlNode[]): void {
    const seen = new Map<string, number>();
    for (const { name, text, children, attributes } of nodes) {
      const index = seen.get(name) ?? 0;
      seen.set(name, index + 1);
      Object.assign(this.at(name, index), { text, attributes }).add(children);
    }
  }

  finish(): XmlNode[] {
    return this.children.map(
      (child) => new XmlNode(child.name, child.text, child.finish(), child.attributes),
    );
  }
}

/**
 * Where an option stands: the tags around it, and its item in the list and in a list within that.
 */
interface Position {
  readonly parents: readonly string[];
  readonly nr?: number;
  readonly inner?: number;
}

function* leaves(spec: Spec, parents: readonly string[]): Generator<[Option, readonly string[]]> {
  for (const option of Object.values(spec)) {
    if (option.repository === false) {
      continue;
    }
    if (option.fields) {
      yield* leaves(option.fields, [...parents, option.tag]);
    } else {
      yield [option, repositoryCodes(option, parents)];
    }
  }
}

function holdsNumbers({ storedAs, kind, choices, ...rest }: Option): boolean {
  if (storedAs) {
    return storedAs === 'number';
  }
  const aliases = 'aliases' in rest ? Object.keys(rest.aliases ?? {}) : [];
  return kind === 'integer' || [...(choices ?? []), ...aliases].includes('0');
}

/** A switch without a stored value is spelt out, since Kettle's versions differ on an absent tag. */
function explicitDefault({ kind, tag, default: isOn }: Option): string | undefined {
  if (kind !== 'flag' || tag.includes('/')) {
    return undefined;
  }
  return isOn ? 'Y' : 'N';
}

class Restorer {
  /** For each code, the best rank at which an option names it. */
  private readonly claims = new Map<string, number>();

  constructor(
    spec: Spec,
    private readonly stored: Attributes,
    private readonly references: References,
  ) {
    for (const [option, codes] of leaves(spec, [])) {
      for (const [at, code] of codes.entries()) {
        const key = code.toLowerCase();
        this.claims.set(key, Math.min(this.rank(option, at), this.claims.get(key) ?? Infinity));
      }
    }
  }

  fill(spec: Spec, draft: () => Draft, position: Position, index = 0): void {
    for (const option of Object.values(spec)) {
      if (option.repository === false) {
        continue;
      }
      const within = { ...position, parents: [...position.parents, option.tag] };
      if (option.restore) {
        draft().add(option.restore(this.attributesAt(position)));
      } else if (!option.fields) {
        const text = this.textOf(option, position);
        if (text !== undefined) {
          draft().at(option.tag, index).text = text;
        }
      } else if (option.kind === 'group') {
        this.fill(option.fields, () => draft().at(option.tag), within);
      } else {
        // Kettle cannot load some types without the element around a list, even an empty one.
        const [around, ...below] = option.tag.split('/');
        if (below.length === 1) {
          draft().at(around);
        }
        for (const [at, item] of this.itemsOf(option, option.fields, within).entries()) {
          const element = draft().at(option.tag, option.kind === 'list' ? at : 0);
          this.fill(option.fields, () => element, item, option.kind === 'list' ? 0 : at);
        }
      }
    }
  }

  /**
   * A declared code is certain; a guessed one gives way to an option for which it is the likelier
   * guess.
   */
  private rank({ repository }: Option, at: number): number {
    return repository ? 0 : at;
  }

  /** The stored codes that are this option's, the likeliest first. */
  private codesOf(option: Option, { parents, nr, inner }: Position): string[] {
    return repositoryCodes(option, parents)
      .filter((code, at) => this.claims.get(code.toLowerCase()) === this.rank(option, at))
      .filter((code) => code.includes('#') === (inner !== undefined))
      .map((code) => code.replace('#', String(inner)))
      .filter(
        (code) =>
          this.stored.has(code, nr) && (option.kind !== 'connection' || this.isSet(code, nr)),
      );
  }

  private isSet(code: string, nr: number | undefined): boolean {
    return !/^(|-1)$/.test(this.stored.get(code, nr));
  }

  private textOf(option: Option, position: Position): string | undefined {
    const code = this.codesOf(option, position).at(0);
    if (code === undefined) {
      return option.unstored ?? explicitDefault(option);
    }
    // All are read, so that one which a newer code replaces is not reported as unread.
    const [text] = this.codesOf(option, position).map((one) => this.stored.get(one, position.nr));
    if (option.kind === 'connection' && this.stored.isNumber(code, position.nr)) {
      return this.references.connection(text);
    }
    if (option.spell && text && this.stored.isNumber(code, position.nr)) {
      return option.spell(text);
    }
    return text || (holdsNumbers(option) ? '0' : (explicitDefault(option) ?? ''));
  }

  private itemsOf({ repository }: Option, fields: Spec, position: Position): Position[] {
    const isInner = position.nr !== undefined;
    const item = (at: number): Position => ({ ...position, [isInner ? 'inner' : 'nr']: at });
    const exists = (at: number): boolean => this.hasAny(fields, item(at));
    const counter = [repository || []].flat().find((code) => this.stored.has(code, position.nr));
    // Some types count a list within a list from 1.
    const first = isInner && !counter && !exists(0) ? 1 : 0;
    let length = counter ? Number(this.stored.get(counter, position.nr)) || 0 : 0;
    if (!counter) {
      while (exists(first + length)) {
        length++;
      }
    }
    return Array.from({ length }, (_, at) => item(first + at));
  }

  private hasAny(spec: Spec, position: Position): boolean {
    return Object.values(spec).some((option) => {
      if (option.kind === 'ignored' || option.repository === false) {
        return false;
      }
      if (!option.fields) {
        return this.codesOf(option, position).length > 0;
      }
      const within = { ...position, parents: [...position.parents, option.tag] };
      if (option.kind === 'group') {
        return this.hasAny(option.fields, within);
      }
      return position.inner === undefined && this.itemsOf(option, option.fields, within).length > 0;
    });
  }

  private attributesAt({ nr: current }: Position): StoredAttributes {
    const { stored, references } = this;
    return {
      get: (code, nr = current) => stored.get(code, nr),
      has: (code) => stored.has(code, current),
      count: (code) => stored.count(code),
      condition: (code) => references.condition(stored.get(code, current)),
    };
  }
}

export function restoreOptions(spec: Spec, stored: Attributes, references: References): XmlNode[] {
  const draft = new Draft('');
  new Restorer(spec, stored, references).fill(spec, () => draft, { parents: [] });
  return draft.finish();
}
