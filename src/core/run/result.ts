import { LocalFile } from '../files/local-file';
import type { VirtualFile } from '../files/virtual-file';
import type { Layout } from '../values/layout';
import type { Row } from '../values/value';
import { type ResultFile, ResultFiles } from './result-files';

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
  files = new ResultFiles();
  /** The log of the entry or run that gave this result. */
  log: { readonly text: string } = { text: '' };

  copy(): Result {
    return Object.assign(new Result(), this, {
      lines: new Counters().add(this.lines),
      files: this.files.copy(),
    });
  }

  addFile(
    file: VirtualFile,
    details: ResultFileDetails & Pick<ResultFile, 'origin' | 'originParent'>,
  ): void {
    // The file as it was opened would keep its step, and so the whole run, in memory.
    const plain = file.localPath ? new LocalFile(file.localPath) : file;
    this.files.add({ file: plain, type: 'GENERAL', comment: '', time: Date.now(), ...details });
  }

  /** Adds another result's counts and files, but not its rows. */
  add(other: Result): void {
    this.errors += other.errors;
    this.isFaulty ||= other.isFaulty;
    this.isRefused ||= other.isRefused;
    this.filesRetrieved += other.filesRetrieved;
    this.lines.add(other.lines);
    this.files.addAll(other.files);
  }

  resetCounts(): void {
    this.errors = this.filesRetrieved = 0;
    this.lines = new Counters();
  }
}
