/** The items of some batches. An async generator would spend four promises on each. */
export function oneByOne<T>(batches: AsyncGenerator<readonly T[]>): AsyncIterableIterator<T> {
  let items: readonly T[] = [];
  let at = 0;
  let refilling: Promise<boolean> | undefined;
  const refill = async (): Promise<boolean> => {
    const next = await batches.next();
    refilling = undefined;
    items = next.done ? [] : next.value;
    at = 0;
    return !next.done;
  };
  const END = { done: true, value: undefined } as const;
  const iterator: AsyncIterableIterator<T> = {
    [Symbol.asyncIterator]: () => iterator,
    next() {
      if (at < items.length) {
        return Promise.resolve({ done: false, value: items[at++] });
      }
      refilling ??= refill();
      return refilling.then((hasMore) => (hasMore ? iterator.next() : END));
    },
    async return() {
      items = [];
      await batches.return(undefined);
      return END;
    },
  };
  return iterator;
}
