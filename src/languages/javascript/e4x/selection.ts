/**
 * The XML objects of E4X. A list of one node acts as that node, so one class serves for XML and
 * XMLList.
 */
import { KettleError, UnsupportedError } from '../../../core/errors';
import { serialize, XmlItem } from './nodes';

export const NODES = Symbol('nodes');
export type Xml = { readonly [NODES]: Selection };

export const isXml = (value: unknown): value is Xml =>
  Object(value) === value && NODES in (value as object);
const indexOf = (key: unknown): number => (/^\d+$/.test(String(key)) ? Number(key) : -1);

/** What a filter can call without naming the node. */
const FILTER_METHODS = new Set(
  `name localName text attribute child children elements hasOwnProperty childIndex
  parent`.split(/\s+/),
);

const LACKING_METHODS = new Set(
  `comments inScopeNamespaces namespaceDeclarations normalize processingInstructions
  propertyIsEnumerable`.split(/\s+/),
);

export class Namespace {
  constructor(
    readonly prefix: string | undefined,
    readonly uri: string,
  ) {}

  toString(): string {
    return this.uri;
  }
}

export class QName {
  constructor(
    readonly uri: string,
    readonly localName: string,
  ) {}

  toString(): string {
    return this.uri ? `${this.uri}::${this.localName}` : this.localName;
  }
}

export interface Settings {
  prettyPrinting: boolean;
  prettyIndent: number;
  ignoreWhitespace: boolean;
  defaultNamespace: unknown;
}

/** Its public methods are those that a script can call. */
export class Selection {
  constructor(
    readonly $nodes: XmlItem[],
    readonly $settings: Settings,
    /** Where it was selected from, so that assigning to an empty one can create the element. */
    readonly $origin?: { readonly from: Selection; readonly name: string },
  ) {}

  get $one(): XmlItem {
    if (this.$nodes.length !== 1) {
      throw new KettleError(
        `this XML method needs one node, but the list has ${this.$nodes.length}`,
      );
    }
    return this.$nodes[0];
  }

  $with(nodes: XmlItem[], name?: string): Xml {
    return expose(new Selection(nodes, this.$settings, name ? { from: this, name } : undefined));
  }

  /** A name is like `item`, `@id`, `*` or `{uri}item`. */
  $matcher(name: unknown): (node: XmlItem) => boolean {
    const [, at, space, local] =
      /^(@?)(?:\{(.*)\})?(.*)$/s.exec(
        name instanceof QName ? `{${name.uri}}${name.localName}` : String(name),
      ) ?? [];
    const usual = at ? '' : String(this.$settings.defaultNamespace);
    const uri = space ?? (local === '*' ? '*' : usual);
    return (node) =>
      (node.kind === 'attribute') === (at === '@') &&
      (local === '*' || node.local === local) &&
      (uri === '*' || node.uri === uri);
  }

  $content(value: unknown): XmlItem[] {
    return isXml(value)
      ? value[NODES].$nodes.map((node) =>
          node.kind === 'attribute' ? XmlItem.text(node.value) : node,
        )
      : [XmlItem.text(String(value))];
  }

  $insert(value: unknown, at?: number): Xml {
    this.$one.insert(this.$content(value), at);
    return expose(this);
  }

  $put(name: string, value: unknown): void {
    if (indexOf(name) >= 0) {
      return this.$replace(this.$nodes[indexOf(name)], value);
    }
    if (this.$nodes.length === 0 && this.$origin) {
      this.$origin.from.$put(this.$origin.name, '');
      this.$nodes.push(...this.$origin.from.child(this.$origin.name)[NODES].$nodes);
    }
    const [first, ...others] = this.child(name)[NODES].$nodes;
    for (const other of others) {
      other.detach();
    }
    const [, at, uri, local] = /^(@?)(?:\{(.*)\})?(.*)$/s.exec(name) ?? [];
    const created = new XmlItem(
      at ? 'attribute' : 'element',
      local,
      uri ?? (at ? '' : String(this.$settings.defaultNamespace)),
    );
    this.$replace(first ?? this.$one.insert([created])[0], value);
  }

  $replace(node: XmlItem | undefined, value: unknown): void {
    const content = this.$content(value);
    const parent = node?.parent ?? this.$origin?.from.$one;
    if (node && node.kind !== 'element') {
      node.value = String(value);
    } else if (content.some(({ kind }) => kind === 'element')) {
      parent?.insert(
        content.map((item) => item.copy()),
        node && parent.children.indexOf(node),
      );
      node?.detach();
    } else if (node) {
      this.$with([node])[NODES].setChildren(String(value));
    } else {
      parent?.insert([new XmlItem('element', this.$origin?.name)])[0].insert(content);
    }
  }

  $filter(test: (node: Xml, names: object) => unknown): Xml {
    return this.$with(
      this.$nodes.filter((node) => {
        const one = this.$with([node]);
        const has = (_: object, key: string | symbol): boolean =>
          typeof key === 'string' &&
          key[0] !== '$' &&
          (node.children.some(this.$matcher(key)) || FILTER_METHODS.has(key));
        return test(
          one,
          new Proxy(
            {},
            {
              has,
              get: (_, key) =>
                typeof key === 'string' ? (Reflect.get(one, key) as unknown) : undefined,
            },
          ),
        );
      }),
    );
  }

  child(name: unknown): Xml {
    if (indexOf(name) >= 0) {
      return this.$with(this.$nodes.flatMap(({ children }) => children[indexOf(name)] ?? []));
    }
    return this.$with(
      this.$nodes
        .flatMap(({ attributes, children }) => [...attributes, ...children])
        .filter(this.$matcher(name)),
      String(name),
    );
  }

  descendants(name: unknown = '*'): Xml {
    const below = (node: XmlItem): XmlItem[] => [
      ...node.attributes,
      ...node.children.flatMap((child) => [child, ...below(child)]),
    ];
    return this.$with(this.$nodes.flatMap(below).filter(this.$matcher(name)));
  }

  attribute = (name: unknown): Xml => this.child(`@${String(name)}`);
  attributes = (): Xml => this.child('@*');
  children = (): Xml => this.child('*');
  elements = (name: unknown = '*'): Xml =>
    this.$with(this.child(name)[NODES].$nodes.filter(({ kind }) => kind === 'element'));
  text = (): Xml =>
    this.$with(
      this.$nodes.flatMap(({ children }) => children.filter(({ kind }) => kind === 'text')),
    );
  length = (): number => this.$nodes.length;
  copy = (): Xml => this.$with(this.$nodes.map((node) => node.copy()));
  parent = (): Xml | undefined => this.$nodes[0]?.parent && this.$with([this.$nodes[0].parent]);
  childIndex = (): number => this.$one.parent?.children.indexOf(this.$one) ?? -1;
  nodeKind = (): string => this.$one.kind;
  name = (): QName | null =>
    this.$one.kind === 'text' ? null : new QName(this.$one.uri, this.$one.local);
  localName = (): string | null => this.name()?.localName ?? null;
  setName = (name: unknown): string => (this.$one.local = String(name));
  setLocalName = this.setName;
  namespace = (prefix?: unknown): Namespace =>
    prefix === undefined
      ? new Namespace(this.$one.prefix, this.$one.uri)
      : new Namespace(String(prefix), this.$one.resolve(String(prefix)));
  addNamespace = ({ prefix = '', uri }: Namespace): Xml => {
    this.$one.namespaces.set(prefix, uri);
    return expose(this);
  };
  removeNamespace = (space: unknown): Xml => {
    this.$one.namespaces.forEach((uri, prefix, all) => uri === String(space) && all.delete(prefix));
    return expose(this);
  };
  setNamespace = (space: Namespace): XmlItem =>
    Object.assign(this.$one, { uri: String(space), prefix: space.prefix ?? '' });
  has = (name: unknown): boolean =>
    indexOf(name) >= 0 ? indexOf(name) < this.length() : this.child(name)[NODES].length() > 0;
  hasOwnProperty = this.has;
  hasComplexContent = (): boolean => !this.hasSimpleContent();
  hasSimpleContent = (): boolean =>
    !(this.$nodes.length === 1 ? this.$one.children : this.$nodes).some(
      ({ kind }) => kind === 'element',
    );
  contains = (value: unknown): boolean =>
    this.$nodes.some((node) => String(this.$with([node])) === String(value));
  appendChild = (value: unknown): Xml => this.$insert(value);
  prependChild = (value: unknown): Xml => this.$insert(value, 0);
  insertChildBefore = (next: Xml, value: unknown): Xml =>
    this.$insert(value, next[NODES].childIndex());
  insertChildAfter = (before: Xml, value: unknown): Xml =>
    this.$insert(value, before[NODES].childIndex() + 1);
  setChildren = (value: unknown): Xml => {
    this.$one.children = [];
    return value === '' ? expose(this) : this.$insert(value);
  };
  replace = (name: unknown, value: unknown): Xml => {
    this.$put(String(name), value);
    return expose(this);
  };
  toXMLString = (): string =>
    this.$nodes
      .map((node) =>
        serialize(
          node,
          this.$settings.prettyPrinting ? ' '.repeat(this.$settings.prettyIndent) : undefined,
        ),
      )
      .join(this.$settings.prettyPrinting ? '\n' : '');
  toString = (): string =>
    this.hasSimpleContent() ? this.$nodes.map((node) => node.text).join('') : this.toXMLString();
  valueOf = this.toString;
}

/**
 * `item.name` is a child and `item.name()` a method, so such a member is a list that can also be
 * called.
 */
export function expose(selection: Selection, method?: (...args: unknown[]) => unknown): Xml {
  const { $nodes: nodes } = selection;
  return new Proxy(method ?? {}, {
    has: (_, key) => key === NODES || (typeof key === 'string' && selection.has(key)),
    ownKeys: () => nodes.map((_, at) => String(at)),
    getOwnPropertyDescriptor: (_, key) =>
      typeof key === 'string' && indexOf(key) >= 0
        ? { enumerable: true, configurable: true }
        : undefined,
    get(_, key) {
      if (typeof key === 'symbol') {
        if (key === NODES) {
          return selection;
        }
        return key === Symbol.toPrimitive ? selection.toString : undefined;
      }
      if (indexOf(key) >= 0) {
        return nodes[indexOf(key)] && selection.$with([nodes[indexOf(key)]]);
      }
      if (LACKING_METHODS.has(key)) {
        return expose(selection.child(key)[NODES], () => {
          throw new UnsupportedError(`the XML method ${key} is not supported`);
        });
      }
      // A method that XML lacks is tried on the text.
      const owner =
        key in selection || !(key in String.prototype) ? selection : selection.toString();
      const member = (owner as unknown as Record<string, unknown>)[key];
      return expose(
        selection.child(key)[NODES],
        typeof member === 'function'
          ? (...args) => member.apply(owner, args) as unknown
          : undefined,
      );
    },
    set(_, key, value) {
      selection.$put(String(key), value);
      return true;
    },
    deleteProperty(_, key) {
      const at = indexOf(key);
      for (const node of at >= 0 ? nodes.splice(at, 1) : selection.child(key)[NODES].$nodes) {
        node.detach();
      }
      return true;
    },
  }) as Xml;
}
