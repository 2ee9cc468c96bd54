/** Rows as records of a page. */
import { compile, numbered } from '../compile';
import type { Field } from '../values/layout';
import type { Row } from '../values/value';
import { keyWriter } from '../values/bytes/sort-keys';
import { HEADER_WORDS, NO_ROOM, type Page } from '../values/bytes/page';
import { VALUE_BYTES, type ValueReader, writeValues } from '../values/bytes/value-codec';

/** The bytes of a record apart from its texts, at most. */
export function fixedSize(keys: readonly Field[], width: number): number {
  return 16 + 17 * keys.length + VALUE_BYTES * width;
}

/** Writes a record at the word `start`, and gives the word after it. */
export function recordWriter(
  keys: readonly Field[],
): (page: Page, start: number, row: Row) => number {
  const steps = keys.map(
    ({ index }, n) => `if ((at = key${n}(page, at, row[${index}])) === ${NO_ROOM}) return at;`,
  );
  const writeKeys = compile<(page: Page, at: number, row: Row) => number>(
    numbered('key', keys.map(keyWriter)),
    `(page, at, row) => { ${steps.join('\n')} return at; }`,
  );
  return (page, start, row) => {
    const { view, words } = page;
    const first = start + HEADER_WORDS;
    const keyEnd = start * 4 > page.limit ? NO_ROOM : writeKeys(page, first * 4, row);
    if (keyEnd === NO_ROOM) {
      return NO_ROOM;
    }
    view.setInt32(keyEnd, 0);
    const afterKey = (keyEnd + 3) >> 2;
    // From here on the key is compared as signed words.
    for (let word = first; word < afterKey; word++) {
      words[word] = view.getInt32(word * 4) ^ 0x80000000;
    }
    const end = writeValues(page, afterKey * 4, row);
    if (end === NO_ROOM) {
      return NO_ROOM;
    }
    words[start] = ((end + 3) >> 2) - start;
    words[start + 1] = afterKey - first;
    return start + words[start];
  };
}

export function rowReader(width: number): (values: ValueReader) => Row {
  return compile({}, `(values) => [${'values.next(), '.repeat(width)}]`);
}
