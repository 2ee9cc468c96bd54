/**
 * To add to a zip archive is to write it anew. So neighbours that go to one archive are added
 * together, and a group that fails is tried again by halves, until the fault is that of one.
 */

export type Outcome<Item, Done> =
  | { readonly items: readonly Item[]; readonly done: Done }
  | { readonly item: Item; readonly error: unknown };

async function* byHalves<Item, Done>(
  items: readonly Item[],
  add: (items: readonly Item[]) => Promise<Done>,
): AsyncIterable<Outcome<Item, Done>> {
  const outcome = await add(items).then(
    (done) => ({ items, done }),
    (error: unknown) => ({ item: items[0], error }),
  );
  if ('done' in outcome || items.length === 1) {
    return yield outcome;
  }
  yield* byHalves(items.slice(0, items.length >> 1), add);
  yield* byHalves(items.slice(items.length >> 1), add);
}

/** `add` must change nothing if it fails. An item for which `archiveOf` gives nothing goes alone. */
export async function* inGroups<Item, Done>(
  items: readonly Item[],
  archiveOf: (item: Item) => unknown,
  add: (items: readonly Item[]) => Promise<Done>,
): AsyncIterable<Outcome<Item, Done>> {
  for (let start = 0, end = 1; start < items.length; start = end++) {
    const archive = archiveOf(items[start]);
    while (archive && end < items.length && archiveOf(items[end]) === archive) {
      end++;
    }
    yield* byHalves(items.slice(start, end), add);
  }
}
