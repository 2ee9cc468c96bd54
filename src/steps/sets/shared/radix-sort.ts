import { compareKeys, HEADER_WORDS } from '../../../core/values/bytes/page';

/** Fewer records than this are sorted by insertion. */
const FEW = 24;

function insertionSort(
  words: Int32Array,
  starts: Int32Array,
  low: number,
  high: number,
  depth: number,
): void {
  for (let next = low + 1; next < high; next++) {
    const start = starts[next];
    let at = next;
    for (; at > low && compareKeys(words, starts[at - 1], words, start, depth) > 0; at--) {
      starts[at] = starts[at - 1];
    }
    starts[at] = start;
  }
}

/**
 * Sorts the places of records by their keys, word by word. It is stable, and no order of the input
 * makes it slow.
 */
export class RadixSort {
  private current = new Int32Array(0);
  private spareWords = this.current;
  private spareStarts = this.current;
  private readonly counts = new Int32Array(256);

  sort(words: Int32Array, starts: Int32Array, count: number): void {
    if (this.current.length < count) {
      [this.current, this.spareWords, this.spareStarts] = [0, 1, 2].map(
        () => new Int32Array(starts.length),
      );
    }
    // Ranges whose keys are equal before a word: low, high, that word.
    const ranges = [0, count, 0];
    while (ranges.length > 0) {
      const depth = ranges.pop() as number;
      const high = ranges.pop() as number;
      const low = ranges.pop() as number;
      if (high - low < FEW) {
        insertionSort(words, starts, low, high, depth);
      } else if (depth < words[starts[low] + 1]) {
        this.sortByWord(words, starts, low, high, depth);
        this.split(ranges, low, high, depth + 1);
      }
    }
  }

  private sortByWord(
    words: Int32Array,
    starts: Int32Array,
    low: number,
    high: number,
    depth: number,
  ): void {
    const { current } = this;
    let differing = 0;
    let sorted = true;
    let before = words[starts[low] + HEADER_WORDS + depth];
    for (let at = low; at < high; at++) {
      const word = words[starts[at] + HEADER_WORDS + depth];
      current[at] = word ^ 0x80000000;
      differing |= word ^ before;
      if (word < before) {
        sorted = false;
      }
      before = word;
    }
    for (let shift = 0; shift < 32 && !sorted; shift += 8) {
      if ((differing >>> shift) & 0xff) {
        this.sortByByte(starts, low, high, shift);
      }
    }
  }

  private sortByByte(starts: Int32Array, low: number, high: number, shift: number): void {
    const { current, spareWords, spareStarts, counts } = this;
    counts.fill(0);
    for (let at = low; at < high; at++) {
      counts[(current[at] >>> shift) & 0xff]++;
    }
    let place = low;
    for (let byte = 0; byte < 256; byte++) {
      const count = counts[byte];
      counts[byte] = place;
      place += count;
    }
    for (let at = low; at < high; at++) {
      const place = counts[(current[at] >>> shift) & 0xff]++;
      spareWords[place] = current[at];
      spareStarts[place] = starts[at];
    }
    current.set(spareWords.subarray(low, high), low);
    starts.set(spareStarts.subarray(low, high), low);
  }

  private split(ranges: number[], low: number, high: number, depth: number): void {
    const { current } = this;
    let first = low;
    for (let at = low + 1; at <= high; at++) {
      if (at < high && current[at] === current[first]) {
        continue;
      }
      if (at - first > 1) {
        ranges.push(first, at, depth);
      }
      first = at;
    }
  }
}
