import { hasCode, KettleError } from '../errors';
import { suggest } from '../suggest';
import { sameName } from '../names';
import { column, type Column } from './column';

/** A column together with its place in the row. */
export interface Field extends Column {
  readonly index: number;
}

export class MissingFieldError extends KettleError {
  constructor(
    readonly field: string,
    names: readonly string[],
  ) {
    const likely = suggest(field, names);
    const hint = likely
      ? `did you mean "${likely}"?`
      : `the input has ${names.join(', ') || 'no fields'}`;
    super(`field "${field}" is not in the input; ${hint}`, {
      code: 'unknown-field',
      subject: field,
      candidates: names,
    });
  }
}

/** Whether a missing field is the error or its cause. */
export function lacksField(error: unknown): boolean {
  return hasCode(error, 'unknown-field');
}

export interface LayoutHooks {
  /**
   * Hears of each column that a step looks at, so that the engine converts only those lazy fields.
   */
  readonly onUse?: (column: Column) => void;
  /** Stands in for missing fields: in Kettle they are no error while there are no rows. */
  readonly forgiving?: boolean;
}

/**
 * The columns of a stream. Names are found in any letter case. A layout never changes; its methods
 * give new ones.
 */
export class Layout {
  static readonly EMPTY = new Layout([]);
  #places: Map<string, number> | undefined;

  /** Takes the columns as they are. `Layout.of` and `append` rename those whose names clash. */
  constructor(
    private readonly all: readonly Column[],
    private readonly hooks: LayoutHooks = {},
  ) {}

  static of(columns: readonly Column[]): Layout {
    return Layout.EMPTY.append(...columns);
  }

  get width(): number {
    return this.all.length;
  }

  get names(): string[] {
    return this.all.map(({ name }) => name);
  }

  get columns(): readonly Column[] {
    if (this.hooks.onUse) {
      this.all.forEach(this.hooks.onUse);
    }
    return this.all;
  }

  /** The columns, without counting as use. Their values must not be looked at. */
  get unseen(): readonly Column[] {
    return this.all;
  }

  get fields(): Field[] {
    return this.all.map((_, index) => this.at(index));
  }

  at(index: number): Field {
    this.hooks.onUse?.(this.all[index]);
    return { ...this.all[index], index };
  }

  /** The place of the first column with that name, or -1. It does not count as use. */
  indexOf(name: string): number {
    this.#places ??= new Map(
      this.all.map((one, at) => [one.name.toLowerCase(), at] as const).reverse(),
    );
    return this.#places.get(name.toLowerCase()) ?? -1;
  }

  find(name: string): Field | undefined {
    const index = this.indexOf(name);
    return index < 0 ? undefined : this.at(index);
  }

  require(name: string): Field {
    const field = this.find(name);
    if (field) {
      return field;
    }
    if (this.hooks.forgiving) {
      return { ...column(name, 'String'), index: this.width };
    }
    throw new MissingFieldError(name, this.names);
  }

  /** Adds columns at the end. One whose name is taken becomes `name_1`, `name_2` and so on. */
  append(...columns: readonly Column[]): Layout {
    const taken = new Set(this.all.map(({ name }) => name.toLowerCase()));
    const added = columns.map((added) => {
      let { name } = added;
      for (let n = 1; taken.has(name.toLowerCase()); n++) {
        name = `${added.name}_${n}`;
      }
      taken.add(name.toLowerCase());
      return name === added.name ? added : { ...added, name };
    });
    return new Layout([...this.all, ...added], this.hooks);
  }

  /** Puts another column in the place of one; the step must then give it values of the new type. */
  replace(index: number, replacement: Column): Layout {
    return new Layout(this.all.with(index, replacement), this.hooks);
  }

  /** The columns at some places, in that order, without counting as use. */
  pick(indexes: readonly number[]): Layout {
    return new Layout(
      indexes.map((index) => this.all[index]),
      this.hooks,
    );
  }

  /**
   * For the engine: the same layout with changed columns and other hooks, without counting as use.
   */
  derive(change: (column: Column, index: number) => Column, hooks?: LayoutHooks): Layout {
    return new Layout(this.all.map(change), hooks);
  }

  /** How another layout differs in count, names or types, if it does. */
  differenceFrom(other: Layout): string | undefined {
    if (this.width !== other.width) {
      return `${this.width} fields (${this.names.join(', ')}) against ${other.width} (${other.names.join(', ')})`;
    }
    for (const [index, { name, type }] of this.all.entries()) {
      const theirs = other.all[index];
      if (!sameName(name, theirs.name) || type !== theirs.type) {
        return `field ${index + 1} is "${name}" (${type}) against "${theirs.name}" (${theirs.type})`;
      }
    }
    return undefined;
  }
}
