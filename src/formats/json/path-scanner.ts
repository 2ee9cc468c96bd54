import { quote, StartupError } from '../../core/errors';

/** Reads a JSONPath from left to right. */
export class PathScanner {
  private at = 0;

  constructor(private readonly path: string) {}

  get done(): boolean {
    return this.at === this.path.length;
  }

  /** Moves past a sticky pattern if that comes next. */
  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.path);
    if (match) {
      this.at = pattern.lastIndex;
    }
    return match;
  }

  need(pattern: RegExp, what: string): RegExpExecArray {
    const match = this.take(pattern);
    if (!match) {
      throw this.fault(what);
    }
    return match;
  }

  /** A text in either kind of quotes. */
  quoted(): string | undefined {
    const match = this.take(/\s*(?:'((?:\\.|[^'\\])*)'|"((?:\\.|[^"\\])*)")/y);
    return (match?.[1] ?? match?.[2])?.replace(
      /\\(?:u([\da-fA-F]{4})|(.))/g,
      (_, code: string | undefined, letter: string) =>
        code
          ? String.fromCharCode(parseInt(code, 16))
          : ({ n: '\n', r: '\r', t: '\t' }[letter] ?? letter),
    );
  }

  fault(wanted: string): StartupError {
    return new StartupError(
      `the JSON path ${quote(this.path)} needs ${wanted} at character ${this.at + 1}`,
      { subject: this.path },
    );
  }
}
