/** The top-level elements of a stylesheet and of all that it includes or imports. */
import { KettleError } from '../../../core/errors';
import { rootElement, type TreeNode } from '../tree';
import { isBlank, isText, normalize, readDocument, required, xslName } from './documents';

export interface Declaration {
  /** Such as `template`. */
  readonly kind: string;
  readonly element: TreeNode;
  /** Its import precedence; the higher wins. */
  readonly rank: number;
  /** The lowest rank among what its stylesheet imports. */
  readonly importsFrom: number;
  readonly base: URL;
}

function keepsBlanks(element: TreeNode | undefined): boolean {
  const space = element?.attribute('xml:space');
  return element !== undefined && (space ? space === 'preserve' : keepsBlanks(element.parent));
}

function isLayout(node: TreeNode): boolean {
  if (!isText(node)) {
    return node.kind !== 'element';
  }
  const { parent = node } = node;
  return isBlank(node.value) && xslName(parent) !== 'text' && !keepsBlanks(parent);
}

type Placed = Pick<Declaration, 'kind' | 'element' | 'base'> & { readonly path: readonly string[] };

/** `path` has the files that lead to it. */
function topLevel(tree: TreeNode, base: URL, path: readonly string[]): Placed[] {
  if (path.includes(base.href)) {
    throw new KettleError(`${base.href} includes or imports itself`);
  }
  const root = rootElement(normalize(tree, isLayout));
  const place = { base, path: [...path, base.href] };
  if (!xslName(root)) {
    if (!root.attributes.some(({ name }) => name.endsWith(':version'))) {
      throw new KettleError(`<${root.name}> is no stylesheet`);
    }
    return [{ kind: 'literal', element: tree, ...place }];
  }
  return root.children.flatMap((element) => {
    const placed = { kind: xslName(element) ?? '', element, ...place };
    return placed.kind === 'include' ? topLevelOfNamed(placed) : placed;
  });
}

function topLevelOfNamed({ element, base, path }: Placed): Placed[] {
  const url = new URL(required(element, 'href'), base);
  return topLevel(readDocument(url), url, path);
}

/** In rising rank, so that a later one wins. */
export function declarationsOf(tree: TreeNode, base: URL): Declaration[] {
  const all: Declaration[] = [];
  let rank = 0;
  function add(own: readonly Placed[]): void {
    const importsFrom = rank;
    for (const imported of own.filter(({ kind }) => kind === 'import')) {
      add(topLevelOfNamed(imported));
    }
    all.push(...own.map((placed) => ({ ...placed, rank, importsFrom })));
    rank++;
  }
  add(topLevel(tree, base, []));
  return all;
}
