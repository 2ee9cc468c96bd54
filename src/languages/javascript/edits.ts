/**
 * Changes to a source text, by their places in the original. They keep its line breaks, so that
 * line numbers stay true.
 */
export class Edits {
  private readonly changes: { from: number; to: number; text: string; rank: number }[] = [];

  constructor(private readonly source: string) {}

  replace(from: number, to: number, text: string): void {
    const lost = countLines(this.source.slice(from, to)) - countLines(text);
    this.changes.push({ from, to, text: text + '\n'.repeat(Math.max(0, lost)), rank: Infinity });
  }

  /**
   * Puts texts around a part. Of two that meet, the larger part's goes outside, or else the later
   * one's.
   */
  wrap({ start, end }: { start: number; end: number }, before: string, after: string): void {
    const size = (end - start) * 1e6 + this.changes.length;
    this.changes.push(
      { from: start, to: start, text: before, rank: 1e15 - size },
      { from: end, to: end, text: after, rank: size - 1e15 },
    );
  }

  toString(): string {
    let text = '';
    let at = 0;
    for (const change of this.changes.toSorted((a, b) => a.from - b.from || a.rank - b.rank || 0)) {
      text += this.source.slice(at, change.from) + change.text;
      at = Math.max(at, change.to);
    }
    return text + this.source.slice(at);
  }
}

export function countLines(text: string): number {
  return text.split(/\r\n|[\n\r\u2028\u2029]/).length;
}
