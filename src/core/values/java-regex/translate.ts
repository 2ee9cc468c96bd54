/** Writes a pattern for JavaScript's engine, and tells where that would not do as Java's does. */
import { allParts, groupsIn, lengthOf, type Part, type Repeat } from './tree';

/**
 * Starts the names of the groups that stand in for atomic ones. No group of Java's can have such a
 * name.
 */
const HIDDEN = '$';

/**
 * For each capturing group of a translated pattern, whether it is hidden. Literal parentheses are
 * escaped by their codes.
 */
export function hiddenGroups(source: string): boolean[] {
  return [...source.matchAll(/\((?!\?)|\(\?<[^=!]/g)].map(([opening]) => opening.endsWith(HIDDEN));
}

/** Takes the hidden groups out of each match, so that the others have Java's numbers. */
class RegExpWithHiddenGroups extends RegExp {
  private readonly hidden = hiddenGroups(this.source);

  override exec(text: string): RegExpExecArray | null {
    const match = super.exec(text);
    for (let at = this.hidden.length; match && at > 0; at--) {
      if (this.hidden[at - 1]) {
        match.splice(at, 1);
      }
    }
    return match;
  }
}

export function nativeRegex(source: string, flags: string): RegExp {
  const Kind = hiddenGroups(source).includes(true) ? RegExpWithHiddenGroups : RegExp;
  return new Kind(source, flags);
}

function repeatSource({ inner, min, max, isLazy }: Repeat, source: string): string {
  // JavaScript's "?" would not take an empty match.
  if (min === 0 && max === 1 && lengthOf(inner).min === 0) {
    return isLazy ? `(?:|${source})` : `(?:${source}|)`;
  }
  const atom = inner.kind === 'character' || inner.kind === 'group' ? source : `(?:${source})`;
  return `${atom}{${min},${max === Infinity ? '' : max}}${isLazy ? '?' : ''}`;
}

export function translate(pattern: Part): string {
  let hidden = 0;
  function write(part: Part): string {
    switch (part.kind) {
      case 'character':
      case 'anchor':
        return part.source;
      case 'sequence':
        return part.parts.map(write).join('');
      case 'choice':
        return `(?:${part.parts.map(write).join('|')})`;
      case 'group':
        return `(${part.name ? `?<${part.name}>` : ''}${write(part.inner)})`;
      case 'look':
        return `(?${part.isBehind ? '<' : ''}${part.isNegated ? '!' : '='}${write(part.inner)})`;
      case 'repeat':
        return repeatSource(part, write(part.inner));
      case 'reference':
        return `(?:\\#${part.number})`;
      case 'atomic': {
        // A look-ahead never gives back what it took.
        const name = `${HIDDEN}${hidden++}`;
        return `(?:(?=(?<${name}>${write(part.inner)}))\\k<${name}>)`;
      }
    }
  }
  const source = write(pattern);
  const places = hiddenGroups(source).flatMap((isHidden, at) => (isHidden ? [] : at + 1));
  // A reference to a group that does not exist never matches.
  return source.replace(/\\#(\d+)/g, (_, number: string) =>
    Number(number) > places.length ? '(?!)' : `\\${places[Number(number) - 1]}`,
  );
}

/** Whether the translation has Java's matches and groups for every text. */
export function isTranslatable(pattern: Part): boolean {
  let isSame = true;
  /** Gives the groups that are sure to be set after the part. */
  function walk(part: Part, before: readonly number[]): readonly number[] {
    switch (part.kind) {
      case 'character':
      case 'anchor':
        return before;
      case 'sequence':
        return part.parts.reduce((set, one) => walk(one, set), before);
      case 'choice':
        part.parts.forEach((one) => walk(one, before));
        return before;
      case 'group':
        return [...walk(part.inner, before), part.number];
      case 'atomic':
        return walk(part.inner, before);
      case 'reference':
        // JavaScript takes an unset group for an empty one, and ignores case everywhere or nowhere.
        isSame &&= before.includes(part.number) && !part.ignoresCase;
        return before;
      case 'look': {
        // It matches a look-behind from right to left.
        const hasOrder = allParts(part).some(({ kind }) => kind === 'group' || kind === 'atomic');
        isSame &&= !(part.isBehind && hasOrder);
        const after = walk(part.inner, before);
        return part.isNegated ? before : after;
      }
      case 'repeat': {
        // It forgets the groups of earlier rounds, and takes no empty round.
        const after = walk(part.inner, before);
        const setsAll = groupsIn(part).every(({ number }) => after.includes(number));
        isSame &&= part.max <= 1 || (setsAll && lengthOf(part.inner).min > 0);
        return part.min > 0 ? after : before;
      }
    }
  }
  walk(pattern, []);
  return isSame;
}
