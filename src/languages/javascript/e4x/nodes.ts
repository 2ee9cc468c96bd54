/**
 * The tree under E4X's objects. Comments and processing instructions are dropped, as E4X does by
 * default.
 */
import type * as Saxes from 'saxes';
import { KettleError, messageOf } from '../../../core/errors';
import { requirePackage } from '../../../core/require-package';

export class XmlItem {
  parent: XmlItem | undefined;
  attributes: XmlItem[] = [];
  children: XmlItem[] = [];
  /** Those that it declares, by prefix. */
  namespaces = new Map<string, string>();
  prefix = '';
  /** Of an attribute or a text. */
  value = '';

  constructor(
    readonly kind: 'element' | 'attribute' | 'text',
    public local = '',
    public uri = '',
  ) {}

  static text(value: string): XmlItem {
    return Object.assign(new XmlItem('text'), { value });
  }

  get text(): string {
    return this.value + this.children.map(({ text }) => text).join('');
  }

  get name(): string {
    return this.prefix ? `${this.prefix}:${this.local}` : this.local;
  }

  resolve(prefix: string): string {
    return this.namespaces.get(prefix) ?? this.parent?.resolve(prefix) ?? '';
  }

  insert(items: XmlItem[], at = this.children.length): XmlItem[] {
    const own = items.map((item) =>
      Object.assign(item.parent ? item.copy() : item, { parent: this }),
    );
    this.attributes.push(...own.filter(({ kind }) => kind === 'attribute'));
    this.children.splice(at, 0, ...own.filter(({ kind }) => kind !== 'attribute'));
    return own;
  }

  detach(): void {
    const siblings = this.parent?.[this.kind === 'attribute' ? 'attributes' : 'children'];
    siblings?.splice(siblings.indexOf(this), 1);
    this.parent = undefined;
  }

  copy(): XmlItem {
    const copy = Object.assign(new XmlItem(this.kind, this.local, this.uri), {
      prefix: this.prefix,
      value: this.value,
      namespaces: new Map(this.namespaces),
    });
    copy.insert([...this.attributes, ...this.children]);
    return copy;
  }
}

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\n': '&#xA;',
  '\r': '&#xD;',
  '\t': '&#x9;',
};
export const escapeText = (text: string): string =>
  text.replace(/[&<>]/g, (sign) => ENTITIES[sign]);
export const escapeAttribute = (text: string): string =>
  text.replace(/[&<"\n\r\t]/g, (sign) => ENTITIES[sign]);

export function parseNodes(
  text: string,
  defaultNamespace: string,
  ignoreWhitespace: boolean,
): XmlItem[] {
  const { SaxesParser } = requirePackage<typeof Saxes>('saxes');
  const parser = new SaxesParser({
    xmlns: true,
    fragment: true,
    additionalNamespaces: { '': defaultNamespace },
  });
  const root = new XmlItem('element');
  let current = root;
  const addText = (value: string): void => {
    const kept = ignoreWhitespace ? value.replace(/^[ \t\r\n]+|[ \t\r\n]+$/g, '') : value;
    if (kept) {
      current.insert([XmlItem.text(kept)]);
    }
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => (current = current.parent ?? root));
  parser.on('opentag', ({ local, uri, prefix, ns, attributes }) => {
    [current] = current.insert([
      Object.assign(new XmlItem('element', local, uri), {
        prefix,
        namespaces: new Map(Object.entries(ns)),
      }),
    ]);
    const own = Object.values(attributes).filter(({ name }) => !/^xmlns(:|$)/.test(name));
    current.insert(
      own.map(({ local, uri, prefix, value }) =>
        Object.assign(new XmlItem('attribute', local, uri), { prefix, value }),
      ),
    );
  });
  try {
    parser.write(text.replace(/^\s*<\?xml\s[^]*?\?>/, '')).close();
  } catch (error) {
    throw new KettleError(`the text is not well-formed XML: ${messageOf(error)}`, { cause: error });
  }
  return root.children.map((node) => Object.assign(node, { parent: undefined }));
}

/** Without an `indent`, all is on one line. */
export function serialize(
  node: XmlItem,
  indent?: string,
  margin = '',
  inScope: ReadonlyMap<string, string> = new Map(),
): string {
  if (node.kind !== 'element') {
    return margin + (node.kind === 'text' ? escapeText : escapeAttribute)(node.value);
  }
  const used = [node, ...node.attributes.filter(({ prefix }) => prefix && prefix !== 'xml')].map(
    ({ prefix, uri }) => [prefix, uri] as const,
  );
  const declared = [...new Map([...node.namespaces, ...used])].filter(
    ([prefix, uri]) => (inScope.get(prefix) ?? '') !== uri,
  );
  const pairs = [
    ...node.attributes.map(({ name, value }) => [name, value]),
    ...declared.map(([prefix, uri]) => [prefix ? `xmlns:${prefix}` : 'xmlns', uri]),
  ];
  const attributes = pairs.map(([name, value]) => ` ${name}="${escapeAttribute(value)}"`);
  const head = `${margin}<${node.name}${attributes.join('')}`;
  if (node.children.length === 0) {
    return `${head}/>`;
  }
  const breaks =
    indent !== undefined && (node.children.length > 1 || node.children[0].kind === 'element');
  const parts = node.children.map((child) =>
    serialize(child, indent, breaks ? margin + indent : '', new Map([...inScope, ...declared])),
  );
  return breaks
    ? `${head}>\n${parts.join('\n')}\n${margin}</${node.name}>`
    : `${head}>${parts.join('')}</${node.name}>`;
}
