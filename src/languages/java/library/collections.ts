import { defineClass, holding, instancesOf } from '../classes';
import { checkIndex, compare, equals, order, raise, toText } from '../objects';
import {
  ArrayView,
  Collection,
  type Comparator,
  JavaIterator,
  JavaList,
  JavaMap,
  JavaSet,
  MapEntry,
  NATURAL,
} from './containers';

declare module '../signature' {
  interface JavaTypes {
    Collection: Collection;
    List: JavaList;
    Map: JavaMap;
    Comparator: Comparator;
  }
}

const present = (item: unknown): unknown =>
  item === undefined ? raise('NoSuchElementException') : item;
const removeAll = (self: Collection, unwanted: unknown[]): boolean =>
  unwanted.filter((item) => self.remove(item)).length > 0;
const inUtil = (names: string): string[] => names.split(' ').map((name) => `java.util.${name}`);

defineClass('java.util.Comparator', {
  is: holding<Comparator>(),
  methods: { 'int compare(Object,Object)': (self, a, b) => self.compare(a, b) },
});

defineClass('java.util.Iterator', {
  aliases: ['java.util.Enumeration'],
  is: instancesOf(JavaIterator),
  pure: true,
  methods: {
    'boolean hasNext()': (self) => self.hasNext,
    'boolean hasMoreElements()': (self) => self.hasNext,
    'Object next()': (self) => self.next(),
    'Object nextElement()': (self) => self.next(),
    'void remove()': (self) => self.remove(),
  },
});

defineClass('java.util.Collection', {
  aliases: ['java.lang.Iterable'],
  is: instancesOf(Collection),
  pure: true,
  methods: {
    'int size()': (self) => self.size,
    'boolean isEmpty()': (self) => self.size === 0,
    'boolean add(Object)': (self, item) => self.add(item),
    'boolean contains(Object)': (self, item) => self.has(item),
    'boolean remove(Object)': (self, item) => self.remove(item),
    'void clear()': (self) => self.clear(),
    'boolean addAll(Collection)': (self, other) => self.addAll(other.toArray()),
    'boolean containsAll(Collection)': (self, other) =>
      other.toArray().every((item) => self.has(item)),
    'boolean removeAll(Collection)': (self, other) =>
      removeAll(
        self,
        self.toArray().filter((item) => other.has(item)),
      ),
    'boolean retainAll(Collection)': (self, other) =>
      removeAll(
        self,
        self.toArray().filter((item) => !other.has(item)),
      ),
    'Iterator iterator()': (self) => new JavaIterator(self),
    'Object[] toArray()': (self) => self.toArray(),
    'Object[] toArray(Object[])': (self, into) =>
      into.length < self.size ? self.toArray() : Object.assign(into, self.toArray()),
  },
});

defineClass('java.util.ArrayList', {
  name: 'List',
  aliases: inUtil('List LinkedList Vector Queue Deque ArrayDeque'),
  extends: ['Collection'],
  is: instancesOf(JavaList),
  pure: true,
  constructors: {
    '()': () => new JavaList(),
    '(int)': () => new JavaList(),
    '(Collection)': (items) => new JavaList(items.toArray()),
  },
  methods: {
    'Object get(int)': ({ items }, at) => items[checkIndex(at, items.length)],
    'Object elementAt(int)': ({ items }, at) => items[checkIndex(at, items.length)],
    'Object set(int,Object)': ({ items }, at, item) =>
      items.splice(checkIndex(at, items.length), 1, item)[0],
    'void add(int,Object)': ({ items }, at, item) =>
      items.splice(checkIndex(at, items.length + 1), 0, item),
    'Object remove(int)': (self, at) => self.removeAt(checkIndex(at, self.size)),
    'int indexOf(Object)': (self, item) => self.indexOf(item),
    'int lastIndexOf(Object)': ({ items }, item) =>
      items.findLastIndex((other) => equals(item, other)),
    'List subList(int,int)': ({ items }, from, to) =>
      new JavaList(items.slice(checkIndex(from, to + 1), checkIndex(to, items.length + 1))),
    'void sort(Comparator)': (self, comparator) => self.sort(comparator),
    'Object clone()': (self) => new JavaList(self.toArray()),
    'void addElement(Object)': (self, item) => self.add(item),
    'void addFirst(Object)': ({ items }, item) => items.unshift(item),
    'void addLast(Object)': (self, item) => self.add(item),
    'boolean offer(Object)': (self, item) => self.add(item),
    'Object getFirst()': ({ items }) => present(items[0]),
    'Object getLast()': ({ items }) => present(items.at(-1)),
    'Object element()': ({ items }) => present(items[0]),
    'Object peek()': ({ items }) => items[0] ?? null,
    'Object poll()': ({ items }) => items.shift() ?? null,
    'Object remove()': ({ items }) => present(items.shift()),
    'Object removeFirst()': ({ items }) => present(items.shift()),
    'Object removeLast()': ({ items }) => present(items.pop()),
  },
});

defineClass('java.util.Map.Entry', {
  name: 'MapEntry',
  is: instancesOf(MapEntry),
  pure: true,
  methods: {
    'Object getKey()': ({ name }) => name,
    'Object getValue()': ({ value }) => value,
    'Object setValue(Object)': (self, value) => [self.value, (self.value = value)][0],
  },
});

defineClass('java.util.Set', {
  aliases: inUtil('SortedSet'),
  extends: ['Collection'],
  is: instancesOf(JavaSet),
  pure: true,
  methods: {
    'Object first()': (self) => present(self.toArray()[0]),
    'Object last()': (self) => present(self.toArray().at(-1)),
  },
});

defineClass('java.util.Map', {
  aliases: inUtil('SortedMap'),
  is: instancesOf(JavaMap),
  pure: true,
  methods: {
    'int size()': ({ byKey }) => byKey.size,
    'boolean isEmpty()': ({ byKey }) => byKey.size === 0,
    'void clear()': ({ byKey }) => byKey.clear(),
    'Object get(Object)': (self, key) => self.find(key)?.value ?? null,
    'Object getOrDefault(Object,Object)': (self, key, fallback) =>
      (self.find(key) ?? { value: fallback }).value,
    'Object put(Object,Object)': (self, key, value) => self.put(key, value),
    'Object putIfAbsent(Object,Object)': (self, key, value) =>
      self.find(key)?.value ?? self.put(key, value),
    'void putAll(Map)': (self, other) => self.putAll(other),
    'Object remove(Object)': (self, key) => self.remove(key)?.value ?? null,
    'boolean containsKey(Object)': (self, key) => self.find(key) !== undefined,
    'boolean containsValue(Object)': ({ entries }, wanted) =>
      entries.some(({ value }) => equals(value, wanted)),
    'Set keySet()': (self) => new JavaSet(self, 'keySet'),
    'Set entrySet()': (self) => new JavaSet(self, 'entrySet'),
    'Collection values()': ({ entries }) => new JavaList(entries.map(({ value }) => value)),
    'Iterator keys()': (self) => new JavaIterator(new JavaSet(self)),
    'Object firstKey()': ({ entries }) => present(entries[0]?.name),
    'Object lastKey()': ({ entries }) => present(entries.at(-1)?.name),
  },
});

for (const [kind, keys] of [
  ['Hash', 'hash'],
  ['LinkedHash', 'insertion'],
  ['Tree', NATURAL],
] as const) {
  const newMap = (): JavaMap => new JavaMap(keys);
  const isKind = (map: unknown): map is JavaMap =>
    map instanceof JavaMap &&
    (map.order === keys || (kind === 'Tree' && typeof map.order === 'object'));
  const newSet = (items: unknown[] = [], map = newMap()): JavaSet => {
    const set = new JavaSet(map);
    set.addAll(items);
    return set;
  };
  defineClass(`java.util.${kind}Map`, {
    aliases: kind === 'Hash' ? inUtil('Hashtable concurrent.ConcurrentHashMap') : [],
    extends: ['Map'],
    is: isKind,
    pure: true,
    constructors: {
      '()': newMap,
      '(int)': newMap,
      '(Map)': (other) => newMap().putAll(other),
      '(Comparator)': (comparator) => new JavaMap(comparator),
    },
  });
  defineClass(`java.util.${kind}Set`, {
    extends: ['Set'],
    is: (value): value is JavaSet => value instanceof JavaSet && isKind(value.map),
    pure: true,
    constructors: {
      '()': () => newSet(),
      '(int)': () => newSet(),
      '(Collection)': (items) => newSet(items.toArray()),
      '(Comparator)': (comparator) => newSet([], new JavaMap(comparator)),
    },
  });
}

defineClass('java.util.Collections', {
  pure: true,
  statics: {
    'void sort(List)': (list) => list.sort(),
    'void sort(List,Comparator)': (list, comparator) => list.sort(comparator),
    'void reverse(List)': ({ items }) => items.reverse(),
    'Comparator reverseOrder()': (): Comparator => ({ compare: (a, b) => compare(b, a) }),
    'Object max(Collection)': (items) => present(items.toArray().sort(compare).at(-1)),
    'Object min(Collection)': (items) => present(items.toArray().sort(compare)[0]),
    'int frequency(Collection,Object)': (items, wanted) =>
      items.toArray().filter((item) => equals(item, wanted)).length,
    'boolean addAll(Collection,Object...)': (collection, items) => collection.addAll(items),
    'List emptyList()': () => new JavaList(),
    'List singletonList(Object)': (item) => new JavaList([item]),
    'List unmodifiableList(List)': (list) => list,
    'List synchronizedList(List)': (list) => list,
    'Map unmodifiableMap(Map)': (map) => map,
    'Map synchronizedMap(Map)': (map) => map,
  },
});

const listed = (items: ArrayLike<unknown> | null): string =>
  items ? `[${Array.from(items, toText).join(', ')}]` : 'null';
const sameItems = (a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean =>
  a === b || (a?.length === b?.length && Array.from(a).every((item, at) => equals(item, b[at])));

export function resized(items: readonly unknown[], length: number): unknown[] {
  const copy = new Array<unknown>(Math.max(length, 0));
  for (let at = 0; at < length; at++) {
    copy[at] = at < items.length ? items[at] : null;
  }
  return copy;
}

defineClass('java.util.Arrays', {
  pure: true,
  statics: {
    'List asList(Object...)': (items) => new ArrayView(items),
    'String toString(Object[])': listed,
    'String toString(int[])': listed,
    'String toString(long[])': listed,
    'String toString(byte[])': listed,
    'void sort(Object[])': (items) => items.sort(compare),
    'void sort(Object[],Comparator)': (items, comparator) => new JavaList(items).sort(comparator),
    'void sort(int[])': (items) => items.sort(order),
    'void sort(long[])': (items) => items.sort(order),
    'void sort(double[])': (items) => items.sort(order),
    'void sort(char[])': (items) => items.sort(order),
    'void fill(Object[],Object)': (items, item) => items.fill(item),
    'void fill(int[],int)': (items, item) => items.fill(item),
    'void fill(char[],char)': (items, item) => items.fill(item),
    'boolean equals(Object[],Object[])': sameItems,
    'boolean equals(byte[],byte[])': sameItems,
    'Object[] copyOf(Object[],int)': resized,
    'byte[] copyOf(byte[],int)': (bytes, length) =>
      Int8Array.from({ length }, (_, at) => bytes[at] ?? 0),
    'Object[] copyOfRange(Object[],int,int)': (items, from, to) =>
      resized(items.slice(from), to - from),
    'byte[] copyOfRange(byte[],int,int)': (bytes, from, to) =>
      Int8Array.from({ length: to - from }, (_, at) => bytes[from + at] ?? 0),
  },
});
