/**
 * V8 takes some 60 bytes for each piece of a text that was put together with `+`, so short lines
 * are joined first.
 */
const MOST_LOOSE_LINES = 1000;

/** A record that goes on over several lines. */
export class LongRecord {
  length = 0;
  private joined = '';
  private loose: string[] = [];

  /** `line` is the number of its first. */
  constructor(readonly line: number) {}

  get text(): string {
    return this.joined + this.loose.join('');
  }

  add(text: string): void {
    this.length += text.length;
    if (this.loose.push(text) >= MOST_LOOSE_LINES) {
      this.joined = this.text;
      this.loose = [];
    }
  }
}
