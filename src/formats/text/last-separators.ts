import { dropsLastSeparators } from './misfits';
import type { TextRecord } from './open-text';

/** Lines of only separators wait here, until it is known whether data follows them. */
export class LastSeparators {
  /** Runs of equal lines, as Excel leaves them by the thousand. */
  private runs: { readonly first: TextRecord; length: number }[] = [];

  get isEmpty(): boolean {
    return this.runs.length === 0;
  }

  hold(record: TextRecord): void {
    const run = this.runs.at(-1);
    if (run?.first.text === record.text && run.first.line + run.length === record.line) {
      run.length++;
    } else {
      this.runs.push({ first: record, length: 1 });
    }
  }

  *release(): Iterable<TextRecord> {
    for (const { first, length } of this.runs.splice(0)) {
      for (let n = 0; n < length; n++) {
        yield { text: first.text, line: first.line + n };
      }
    }
  }

  /** Those that count as rows although the file has ended. */
  atEnd(): Iterable<TextRecord> {
    return this.isEmpty || dropsLastSeparators.applies() ? [] : this.release();
  }
}
