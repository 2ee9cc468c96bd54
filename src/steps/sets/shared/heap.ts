/** Keeps the least of some items on top, for merging sorted sources. */
export class Heap<T> {
  constructor(
    private readonly items: T[],
    private readonly compare: (a: T, b: T) => number,
  ) {
    items.sort(compare);
  }

  get top(): T | undefined {
    return this.items[0];
  }

  removeTop(): void {
    const last = this.items.pop() as T;
    if (this.items.length === 0) {
      return;
    }
    this.items[0] = last;
    this.topChanged();
  }

  topChanged(): void {
    const { items, compare } = this;
    const item = items[0];
    let at = 0;
    for (let child = 1; child < items.length; child = 2 * at + 1) {
      if (child + 1 < items.length && compare(items[child + 1], items[child]) < 0) {
        child++;
      }
      if (compare(item, items[child]) <= 0) {
        break;
      }
      items[at] = items[child];
      at = child;
    }
    items[at] = item;
  }
}
