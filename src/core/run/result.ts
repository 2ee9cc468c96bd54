import type { VirtualFile } from '../files/virtual-file';
import type { Layout } from '../values/layout';
import type { Row } from '../values/value';

export class Counters {
  /** From and to files and databases. */
  input = 0;
  output = 0;
  /** From and to other steps; the engine counts these and `rejected`. */
  read = 0;
  written = 0;
  updated = 0;
  deleted = 0;
  rejected = 0;

  add(other: Counters): this {
    for (const name of Object.keys(this) as Exclude<keyof Counters, 'add'>[]) {
      this[name] += other[name];
    }
    return this;
  }
}

/** Shared between results, so copy the row before changing it. */
export interface ResultRow {
  readonly layout: Layout;
  readonly row: Readonly<Row>;
}

export interface ResultFile {
  readonly file: VirtualFile;
  readonly type: 'GENERAL' | 'LOG' | 'ERRORLINE' | 'ERROR' | 'WARNING';
  /** The step or entry that added it, and that one's transformation or job. */
  readonly origin: string;
  readonly originParent: string;
  readonly comment: string;
  readonly time: number;
}

export type ResultFileDetails = Partial<Pick<ResultFile, 'type' | 'comment'>>;

/** What a job hands from entry to entry, and what a run ends with. */
export class Result {
  success = false;
  errors = 0;
  stopped = false;
  /** Its errors are more than the false answer of a test. */
  isFaulty = false;
  /** The entry or run has met a refusal of ours. */
  isRefused = false;
  /** Of a called job that has failed without an error: the entry whose false answer did that. */
  decidedBy: string | undefined;
  /** That of the last shell command. */
  exitStatus = 0;
  /** How many entries came before on the way here. */
  entryNr = 0;
  filesRetrieved = 0;
  lines = new Counters();
  rows: readonly ResultRow[] = [];
  /** By URI. */
  files = new Map<string, ResultFile>();
  /** The log of the entry or run that gave this result. */
  log: { readonly text: string } = { text: '' };

  copy(): Result {
    return Object.assign(new Result(), this, {
      lines: new Counters().add(this.lines),
      files: new Map(this.files),
    });
  }

  addFile(
    file: VirtualFile,
    details: ResultFileDetails & Pick<ResultFile, 'origin' | 'originParent'>,
  ): void {
    this.files.set(file.uri, { file, type: 'GENERAL', comment: '', time: Date.now(), ...details });
  }

  /** Adds another result's counts and files, but not its rows. */
  add(other: Result): void {
    this.errors += other.errors;
    this.isFaulty ||= other.isFaulty;
    this.isRefused ||= other.isRefused;
    this.filesRetrieved += other.filesRetrieved;
    this.lines.add(other.lines);
    for (const [uri, file] of other.files) {
      this.files.set(uri, file);
    }
  }

  resetCounts(): void {
    this.errors = this.filesRetrieved = 0;
    this.lines = new Counters();
  }
}
