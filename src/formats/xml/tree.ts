import { needRoom } from '../../core/run/heap';
import { type Attributes, isDeclaration, type XmlHandler, XmlReader } from './reader';

export type NodeKind =
  'document' | 'element' | 'attribute' | 'text' | 'cdata' | 'comment' | 'instruction';
export type Namespaces = ReadonlyMap<string, string>;

const NONE: TreeNode[] = [];
const XML_NAMESPACE: Namespaces = new Map([['xml', 'http://www.w3.org/XML/1998/namespace']]);

/** A node of XML data. */
export class TreeNode {
  children = NONE;
  /** As written, with the namespace declarations. */
  attributes = NONE;
  /** Those in scope, by prefix. */
  namespaces: Namespaces;

  constructor(
    readonly kind: NodeKind,
    /** With its prefix. */
    readonly name: string,
    public value: string,
    public parent: TreeNode | undefined,
    /** Rises in document order. The attributes of an element share one number. */
    public order: number,
  ) {
    this.namespaces = parent?.namespaces ?? XML_NAMESPACE;
  }

  get prefix(): string {
    return this.name.slice(0, Math.max(0, this.name.indexOf(':')));
  }

  get uri(): string {
    return this.kind === 'element' || this.prefix ? (this.namespaces.get(this.prefix) ?? '') : '';
  }

  get root(): TreeNode {
    return this.parent?.root ?? this;
  }

  /** All the text within it. */
  get text(): string {
    if (this.kind !== 'element' && this.kind !== 'document') {
      return this.value;
    }
    let text = '';
    for (const child of this.children) {
      if (child.kind !== 'comment' && child.kind !== 'instruction') {
        text += child.text;
      }
    }
    return text;
  }

  attribute(name: string): string | undefined {
    return this.attributes.find((attribute) => attribute.name === name)?.value;
  }

  append(child: TreeNode): void {
    if (this.children === NONE) {
      this.children = [child];
    } else {
      this.children.push(child);
    }
    child.parent = this;
  }
}

export interface TreeOptions {
  readonly ignoreComments?: boolean;
  /**
   * Hears of each element that is complete. If it answers true, the tree lets go of the element.
   */
  readonly prune?: (element: TreeNode) => boolean;
}

export class TreeBuilder implements XmlHandler {
  readonly document = new TreeNode('document', '', '', undefined, 0);
  protected current = this.document;
  private order = 0;

  constructor(private readonly options: TreeOptions = {}) {}

  open(name: string, attributes: Attributes): void {
    const element = (this.current = this.add('element', name, ''));
    for (const key in attributes) {
      if (isDeclaration(key)) {
        element.namespaces = new Map(element.namespaces).set(key.slice(6), attributes[key]);
      }
      const attribute = new TreeNode('attribute', key, attributes[key], element, element.order + 2);
      if (element.attributes === NONE) {
        element.attributes = [attribute];
      } else {
        element.attributes.push(attribute);
      }
    }
    for (const attribute of element.attributes) {
      attribute.namespaces = element.namespaces;
    }
  }

  close(): void {
    const element = this.current;
    const { children } = (this.current = element.parent ?? this.document);
    if (!this.options.prune?.(element)) {
      return;
    }
    children.pop();
    // The indentation between the elements would pile up.
    const last = children.at(-1);
    if (last?.kind === 'text' && last.value.trim() === '') {
      children.pop();
    }
  }

  text(text: string, isCdata: boolean): void {
    const last = this.current.children.at(-1);
    if (!isCdata && last?.kind === 'text') {
      last.value += text;
    } else if (this.current !== this.document) {
      this.add(isCdata ? 'cdata' : 'text', '', text);
    }
  }

  other(kind: string, text: string, name = ''): void {
    if (kind === 'instruction' || (kind === 'comment' && !this.options.ignoreComments)) {
      this.add(kind, name, text);
    }
  }

  private add(kind: NodeKind, name: string, value: string): TreeNode {
    needRoom('set a prune path, so that the document is not held whole');
    const node = new TreeNode(kind, name, value, this.current, (this.order += 4));
    this.current.append(node);
    return node;
  }
}

/**
 * Makes the tree what it was just before an element was pruned, since the parser has read on. Gives
 * the way back.
 */
export function rewindTo(element: TreeNode): () => void {
  const hidden: [parent: TreeNode, later: TreeNode[]][] = [];
  for (let above = element.parent; above; above = above.parent) {
    const kept = above.children.findLastIndex(({ order }) => order < element.order) + 1;
    if (kept < above.children.length) {
      hidden.push([above, above.children.splice(kept)]);
    }
  }
  element.parent?.append(element);
  return () => {
    element.parent?.children.pop();
    for (const [parent, later] of hidden) {
      parent.children.push(...later);
    }
  };
}

export function parseXml(text: string): TreeNode {
  const builder = new TreeBuilder();
  const reader = new XmlReader(builder);
  reader.write(text);
  reader.end();
  return builder.document;
}

export function rootElement(document: TreeNode): TreeNode {
  return document.children.find(({ kind }) => kind === 'element') ?? document;
}
