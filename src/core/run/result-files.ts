import type { VirtualFile } from '../files/virtual-file';

export interface ResultFile {
  readonly file: VirtualFile;
  readonly type: 'GENERAL' | 'LOG' | 'ERRORLINE' | 'ERROR' | 'WARNING';
  /** The step or entry that added it, and that one's transformation or job. */
  readonly origin: string;
  readonly originParent: string;
  readonly comment: string;
  readonly time: number;
}

const LEAST_TO_TIDY = 100;

/**
 * The files of a result, each URI once. A loop copies them at every turn, so copies share one list
 * of additions, of which each sees its own length.
 */
export class ResultFiles {
  private length: number;
  private tidyAt: number;

  constructor(private additions: ResultFile[] = []) {
    this.length = additions.length;
    this.tidyAt = 2 * this.length + LEAST_TO_TIDY;
  }

  get size(): number {
    return this.byUri().size;
  }

  /** A file that was added again keeps its place, and has its latest details. */
  byUri(): Map<string, ResultFile> {
    return new Map(this.additions.slice(0, this.length).map((one) => [one.file.uri, one]));
  }

  values(): ResultFile[] {
    return [...this.byUri().values()];
  }

  copy(): ResultFiles {
    return Object.assign(new ResultFiles(), this);
  }

  add(file: ResultFile): void {
    if (this.length >= this.tidyAt) {
      Object.assign(this, new ResultFiles(this.values()));
    } else if (this.length < this.additions.length && this.additions[this.length] !== file) {
      this.additions = this.additions.slice(0, this.length);
    }
    this.additions[this.length++] = file;
  }

  addAll(other: ResultFiles): void {
    for (const file of other.addedSince(this) ?? other.values()) {
      this.add(file);
    }
  }

  /** What it has beyond an earlier copy of it; undefined if that cannot be told at once. */
  addedSince(earlier: ResultFiles): ResultFile[] | undefined {
    const isLater = earlier.additions === this.additions && earlier.length <= this.length;
    return isLater ? this.additions.slice(earlier.length, this.length) : undefined;
  }

  keep(isKept: (file: ResultFile) => boolean): void {
    Object.assign(this, new ResultFiles(this.values().filter(isKept)));
  }

  clear(): void {
    Object.assign(this, new ResultFiles());
  }
}
