/** Reads a document as records: the elements at one depth, of which the tree has one at a time. */
import type { Attributes } from './reader';
import { TreeBuilder, type TreeNode, type TreeOptions } from './tree';
import { tokensOf } from './xpath/compile';

/** Each name of a path becomes `n`. */
const shapeOf = (path: string): string =>
  tokensOf(path)
    .map((token) => (/^[\p{L}_*]/u.test(token) ? 'n' : token))
    .join('');

/** The number of names in a path such as `/orders/order`; undefined for any other kind of path. */
export function plainDepth(path: string): number | undefined {
  const shape = shapeOf(path);
  return /^(\/n)+$/.test(shape) ? shape.length / 2 : undefined;
}

/** A path such as `../../@id` needs only the start tags above a record, which are kept. */
export const isAttributeAbove = (path: string): boolean => /^(\.\.\/)+@n$/.test(shapeOf(path));

export class RecordBuilder extends TreeBuilder {
  private depth = 0;

  /** `onRecord` gets a document that has nothing but one record, and the elements above it. */
  constructor(
    private readonly recordDepth: number,
    options: TreeOptions,
    private readonly onRecord: (document: TreeNode) => void,
  ) {
    super(options);
  }

  override open(name: string, attributes: Attributes): void {
    this.depth++;
    super.open(name, attributes);
  }

  override close(): void {
    super.close();
    if (this.depth === this.recordDepth) {
      this.onRecord(this.document);
    }
    if (this.depth-- <= this.recordDepth) {
      this.current.children.pop();
    }
  }

  override text(text: string, isCdata: boolean): void {
    if (this.depth >= this.recordDepth) {
      super.text(text, isCdata);
    }
  }

  override other(kind: string, text: string, name?: string): void {
    if (this.depth >= this.recordDepth) {
      super.other(kind, text, name);
    }
  }
}
