/** Rows as the records of a page, each behind its key. */
import { compile, numbered } from '../../../core/compile';
import { fixedBytes, type RowWriter, valuesWriter } from '../../../core/engine/packed-rows';
import { HEADER_WORDS, NO_ROOM } from '../../../core/values/bytes/page';
import { keyWriter } from '../../../core/values/bytes/sort-keys';
import type { Field } from '../../../core/values/layout';

/** The bytes of a record apart from its texts, at most. */
export function fixedSize(keys: readonly Field[], stored: readonly boolean[]): number {
  return 16 + 17 * keys.length + fixedBytes(stored);
}

export function recordWriter(keys: readonly Field[], stored: readonly boolean[]): RowWriter {
  const keyWrites = keys.map(
    ({ index }, n) => `if ((at = key${n}(page, at, row[${index}])) === ${NO_ROOM}) return at;`,
  );
  const writeKeys = compile<RowWriter>(
    numbered('key', keys.map(keyWriter)),
    `(page, at, row) => { ${keyWrites.join('\n')} return at; }`,
  );
  const writeValues = valuesWriter(stored);
  return (page, at, row) => {
    const { view, words } = page;
    const start = at >> 2;
    const first = start + HEADER_WORDS;
    const keyEnd = at > page.limit ? NO_ROOM : writeKeys(page, first * 4, row);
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
    return at + 4 * words[start];
  };
}
