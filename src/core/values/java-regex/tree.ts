/** A parsed pattern. Inline flags are worked into its parts, as Node 20 has none of its own. */
export type Part =
  /** `source` is JavaScript's for one character, or for a place between two. */
  | { readonly kind: 'character' | 'anchor'; readonly source: string }
  | { readonly kind: 'sequence' | 'choice'; readonly parts: readonly Part[] }
  | { readonly kind: 'atomic'; readonly inner: Part }
  | Group
  | Look
  | Repeat
  | Reference;

export interface Group {
  readonly kind: 'group';
  readonly inner: Part;
  readonly number: number;
  readonly name: string | undefined;
}

export interface Look {
  readonly kind: 'look';
  readonly inner: Part;
  readonly isBehind: boolean;
  readonly isNegated: boolean;
}

export interface Repeat {
  readonly kind: 'repeat';
  readonly inner: Part;
  readonly min: number;
  readonly max: number;
  readonly isLazy: boolean;
}

export interface Reference {
  readonly kind: 'reference';
  readonly number: number;
  readonly ignoresCase: 'ascii' | 'unicode' | undefined;
}

/** The part and all within it, in the order of the pattern. */
export function allParts(part: Part): Part[] {
  if ('parts' in part) {
    return [part, ...part.parts.flatMap(allParts)];
  }
  return 'inner' in part ? [part, ...allParts(part.inner)] : [part];
}

export const groupsIn = (part: Part): Group[] =>
  allParts(part).filter((one) => one.kind === 'group');

/** The fewest and the most characters that it can take. */
export function lengthOf(part: Part): { min: number; max: number } {
  switch (part.kind) {
    case 'character':
      return { min: 1, max: 1 };
    case 'anchor':
    case 'look':
      return { min: 0, max: 0 };
    case 'reference':
      return { min: 0, max: Infinity };
    case 'group':
    case 'atomic':
      return lengthOf(part.inner);
    case 'repeat': {
      const { min, max } = lengthOf(part.inner);
      return { min: min * part.min, max: max && part.max && max * part.max };
    }
    case 'sequence':
      return part.parts
        .map(lengthOf)
        .reduce((a, b) => ({ min: a.min + b.min, max: a.max + b.max }), { min: 0, max: 0 });
    case 'choice':
      return part.parts
        .map(lengthOf)
        .reduce((a, b) => ({ min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) }));
  }
}
