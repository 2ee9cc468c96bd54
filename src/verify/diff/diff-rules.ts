import { KettleError } from '../../core/errors';
import { type Comparison, compareRows, hasName, type Table } from '../rows/compare-rows';

/** The column for what a row has beyond its header. */
export const SURPLUS = '(further cells)';

export interface DiffOptions {
  /** Columns to leave out, wherever they occur. */
  readonly ignore?: readonly string[];
  /** Columns that tell which rows belong together, wherever they occur. */
  readonly key?: readonly string[];
  /** How many differing rows to give of each file or table; 5 unless given. */
  readonly most?: number;
  readonly signal?: AbortSignal;
}

/** Applies the options to one table after another, and notes which columns there were. */
export class DiffRules {
  private readonly unseen: Set<string>;

  constructor(private readonly options: DiffOptions) {
    this.unseen = new Set(this.named);
  }

  get named(): string[] {
    return [...(this.options.ignore ?? []), ...(this.options.key ?? [])];
  }

  async compare(a: Table, b: Table): Promise<Comparison> {
    const { ignore = [], signal } = this.options;
    const columns = [...a.columns, ...b.columns].filter((name) => name !== SURPLUS);
    for (const name of this.named.filter((one) => hasName(columns, one))) {
      this.unseen.delete(name);
    }
    if (columns.length > 0 && columns.every((name) => hasName(ignore, name))) {
      throw new KettleError('all its columns are ignored');
    }
    const [expected, actual] = [a, b].map(({ columns, rows }) => ({
      columns,
      rows: (async function* () {
        for await (const batch of rows) {
          signal?.throwIfAborted();
          yield batch;
        }
      })(),
    }));
    return compareRows(expected, actual, this.options);
  }

  /** A mistyped name must not pass for one that had its effect. */
  requireAllSeen(): void {
    const [name] = this.unseen;
    if (this.unseen.size > 0) {
      throw new KettleError(`nothing that was compared has a column "${name}"`);
    }
  }
}
