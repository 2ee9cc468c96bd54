/** Backtracks as Java does, for the few patterns that JavaScript's engine takes in another way. */
import { groupsIn, lengthOf, type Look, type Part, type Reference, type Repeat } from './tree';

/** Does one thing at the search's place, and gives what is to follow; nothing if it fails. */
type Move = (search: Search) => Move | undefined;

const ACCEPT: Move = () => undefined;

/** Its ways back are kept in lists, so that a long text needs no stack. */
class Search {
  at = 0;
  /** The start and end of each group, and then what the moves note. Unset is -1. */
  readonly notes: number[];
  /** Pairs of a note's number and its earlier value. */
  private readonly changes: number[] = [];
  private readonly forks: { move: Move; at: number; changed: number }[] = [];

  constructor(
    readonly text: string,
    notes: number,
  ) {
    this.notes = new Array<number>(notes).fill(-1);
  }

  note(number: number, value: number): void {
    this.changes.push(number, this.notes[number]);
    this.notes[number] = value;
  }

  /** Goes on with `first`, and with `second` if that fails. */
  fork(first: Move, second: Move): Move {
    this.forks.push({ move: second, at: this.at, changed: this.changes.length });
    return first;
  }

  /** Takes the first way that matches, and forgets the others. */
  run(first: Move, from: number): boolean {
    const { forks, changes } = this;
    const outer = forks.length;
    const changed = changes.length;
    this.at = from;
    let move: Move | undefined = first;
    while (move !== ACCEPT) {
      move = move(this);
      if (!move) {
        const fork = forks.length > outer ? forks.pop() : undefined;
        this.undo(fork?.changed ?? changed);
        if (!fork) {
          return false;
        }
        this.at = fork.at;
        move = fork.move;
      }
    }
    forks.length = outer;
    return true;
  }

  private undo(kept: number): void {
    const { changes, notes } = this;
    while (changes.length > kept) {
      const value = changes.pop() as number;
      notes[changes.pop() as number] = value;
    }
  }
}

const widthAt = (text: string, at: number): number =>
  (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;

function folded(text: string, letters: Reference['ignoresCase']): string {
  if (letters !== 'unicode') {
    return letters ? text.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : text;
  }
  return text.replace(/[^]/gu, (letter) => {
    const upper = letter.toUpperCase();
    return [...(upper.length === letter.length ? upper : letter).toLowerCase()][0];
  });
}

export class Matcher {
  private readonly names: (string | undefined)[];
  private readonly first: Move;
  private notes: number;

  constructor(pattern: Part) {
    this.names = [undefined, ...groupsIn(pattern).map(({ name }) => name)];
    this.notes = 2 * this.names.length;
    this.first = this.compile(
      { kind: 'group', inner: pattern, number: 0, name: undefined },
      ACCEPT,
    );
  }

  /** The first match that starts between the two places. */
  find(text: string, from: number, to: number): RegExpExecArray | null {
    const search = new Search(text, this.notes);
    for (let index = from; index <= Math.min(to, text.length); index += widthAt(text, index)) {
      if (search.run(this.first, index)) {
        const { notes } = search;
        const found = this.names.map((_, at) =>
          notes[2 * at] < 0 ? undefined : text.slice(notes[2 * at], notes[2 * at + 1]),
        );
        const named = this.names.flatMap((name, at) => (name ? [[name, found[at]]] : []));
        const groups: unknown = named.length > 0 ? Object.fromEntries(named) : undefined;
        return Object.assign(found, { index, input: text, groups }) as RegExpExecArray;
      }
    }
    return null;
  }

  private compile(part: Part, next: Move): Move {
    switch (part.kind) {
      case 'character':
      case 'anchor': {
        const regex = new RegExp(part.source, 'uy');
        return (search) => {
          regex.lastIndex = search.at;
          const matches = regex.test(search.text);
          search.at = regex.lastIndex;
          return matches ? next : undefined;
        };
      }
      case 'sequence':
        return part.parts.reduceRight((after, one) => this.compile(one, after), next);
      case 'choice':
        return part.parts
          .map((one) => this.compile(one, next))
          .reduceRight((others, one) => (search) => search.fork(one, others));
      case 'atomic': {
        const inner = this.compile(part.inner, ACCEPT);
        return (search) => (search.run(inner, search.at) ? next : undefined);
      }
      case 'group': {
        const start = this.notes++;
        const inner = this.compile(part.inner, (search) => {
          search.note(2 * part.number, search.notes[start]);
          search.note(2 * part.number + 1, search.at);
          return next;
        });
        return (search) => {
          search.note(start, search.at);
          return inner;
        };
      }
      case 'look':
        return this.look(part, next);
      case 'repeat':
        return this.repeat(part, next);
      case 'reference':
        return this.reference(part, next);
    }
  }

  private look({ inner, isBehind, isNegated }: Look, next: Move): Move {
    const end = this.notes++;
    const endsThere: Move = ({ at, notes }) => (at === notes[end] ? ACCEPT : undefined);
    const first = this.compile(inner, isBehind ? endsThere : ACCEPT);
    // A character can take two places.
    const reach = isBehind ? 2 * lengthOf(inner).max : 0;
    return (search) => {
      const { at } = search;
      search.note(end, at);
      let matches = false;
      for (let from = at; !matches && from >= Math.max(0, at - reach); from--) {
        matches = widthAt(search.text, from - 1) === 1 && search.run(first, from);
      }
      search.at = at;
      return matches === isNegated ? undefined : next;
    };
  }

  private repeat({ inner, min, max, isLazy }: Repeat, next: Move): Move {
    const rounds = this.notes++;
    const start = this.notes++;
    // An empty round is the last.
    const body = this.compile(inner, (search) => (search.at > search.notes[start] ? decide : next));
    const round: Move = (search) => {
      search.note(rounds, search.notes[rounds] + 1);
      search.note(start, search.at);
      return body;
    };
    const decide: Move = (search) => {
      const done = search.notes[rounds];
      if (done < min || done >= max) {
        return done < min ? round : next;
      }
      return isLazy ? search.fork(next, round) : search.fork(round, next);
    };
    return (search) => {
      search.note(rounds, 0);
      return decide;
    };
  }

  private reference({ number, ignoresCase }: Reference, next: Move): Move {
    return (search) => {
      const { text, notes, at } = search;
      if (number >= this.names.length || notes[2 * number] < 0) {
        return undefined;
      }
      const wanted = text.slice(notes[2 * number], notes[2 * number + 1]);
      search.at += wanted.length;
      const found = text.slice(at, search.at);
      return folded(found, ignoresCase) === folded(wanted, ignoresCase) ? next : undefined;
    };
  }
}

/** A RegExp whose matches are those of a Matcher. Its source serves to tell its groups. */
export function regexOf(matcher: Matcher, source: string, flags: string): RegExp {
  // A class for each, since matchAll makes a copy from the source and the flags alone.
  class MatcherRegExp extends RegExp {
    override exec(text: string): RegExpExecArray | null {
      const movesOn = this.global || this.sticky;
      const from = movesOn ? this.lastIndex : 0;
      const match = matcher.find(text, from, this.sticky ? from : Infinity);
      if (movesOn) {
        this.lastIndex = match ? match.index + match[0].length : 0;
      }
      return match;
    }
  }
  return new MatcherRegExp(source, flags);
}
