/**
 * An object of ours that can change moves to the JVM when it is passed there, so that there is one
 * of it. Calls of its methods follow it, and our library reads it through the members set here.
 */
import { classOf, type JavaClass } from '../classes';
import { Calendar } from '../library/calendar';
import { ArrayView, JavaList, JavaMap, JavaSet, MapEntry, NATURAL } from '../library/containers';
import { place } from '../library/files';
import { DateFormat } from '../library/formats';
import { timeZone } from '../library/locales';
import { InputStream, OutputStream, Reader, Writer } from '../library/streams';
import { StringBuilder } from '../library/strings';
import { JavaException, keyOf, Named, toBytes } from '../objects';
import { refuse } from '../refusals';
import { defaultLocaleName } from '../../../core/values/locale';
import { argument, callByName, create } from './by-name';
import { type JvmObject, moved } from './remote-objects';

/** Gives a class of the JVM, also where we have one of that name. */
export type RealClasses = (fullName: string) => JavaClass;

/** The real classes that one of ours also stands for, where a parameter asks for them. */
const STAND_INS: Readonly<Record<string, string | undefined>> = {
  'java.util.LinkedList': 'java.util.LinkedList',
  'java.util.Queue': 'java.util.LinkedList',
  'java.util.Deque': 'java.util.LinkedList',
  'java.util.ArrayDeque': 'java.util.ArrayDeque',
  'java.util.Vector': 'java.util.Vector',
  'java.util.Hashtable': 'java.util.Hashtable',
  'java.util.concurrent.ConcurrentHashMap': 'java.util.concurrent.ConcurrentHashMap',
  'java.lang.StringBuffer': 'java.lang.StringBuffer',
};

/** Arrays that have crossed behind a list, which does not tell their type. */
export const viewed = new WeakSet<object>();

function readThrough(value: object, getters: Readonly<Record<string, () => unknown>>): void {
  for (const [name, get] of Object.entries(getters)) {
    Object.defineProperty(value, name, { get });
  }
}

/** It cannot be changed, since the change would be lost. */
export function itemsOf(collection: JvmObject): unknown[] {
  return Object.freeze([...collection]) as unknown[];
}

function followMap(map: JavaMap, twin: JvmObject): void {
  const entries = (): MapEntry[] =>
    (twin.content() as JavaMap).entries.map((entry) => Object.freeze(entry));
  const find = (key: unknown): MapEntry | undefined =>
    twin.call('containsKey', key) ? new MapEntry(key, twin.call('get', key)) : undefined;
  const remove = (key: unknown): MapEntry | undefined => {
    const entry = find(key);
    twin.call('remove', key);
    return entry;
  };
  const byKey = (): unknown =>
    Object.assign(new Map(entries().map((entry) => [keyOf(entry.name), entry])), {
      clear: () => twin.call('clear'),
    });
  readThrough(map, { entries, byKey });
  Object.assign(map, { find, remove });
}

class Move {
  constructor(
    private readonly value: object,
    private readonly wanted: string,
    private readonly real: RealClasses,
  ) {}

  perform(): JvmObject | undefined {
    return this.container() ?? this.stream() ?? this.other();
  }

  private make(className: string, ...values: unknown[]): JvmObject {
    const twin = create(this.real(className), ...values) as JvmObject;
    moved.set(this.value, twin);
    return twin;
  }

  private makeEmpty(): JvmObject {
    return this.make(STAND_INS[this.wanted] ?? classOf(this.value).fullName);
  }

  private makeFilled(collection: JavaList | JavaSet): JvmObject {
    const twin = this.makeEmpty();
    collection.toArray().forEach((item) => twin.call('add', item));
    return twin;
  }

  private makeView({ items }: ArrayView): JvmObject {
    viewed.add(items);
    const args = [argument(items, 'Object[]')];
    const twin = callByName(this.real('java.util.Arrays'), 'asList', undefined, args) as JvmObject;
    moved.set(this.value, twin);
    return twin;
  }

  private container(): JvmObject | undefined {
    const { value } = this;
    const map = value instanceof JavaSet ? value.map : value;
    if (map instanceof JavaMap && typeof map.order === 'object' && map.order !== NATURAL) {
      refuse('passing a map or set with its own comparator to the JVM');
    }
    if (value instanceof JavaSet && value.view) {
      const whole = moved.get(value.map) ?? move(value.map, '', this.real);
      moved.set(value, whole.call(value.view));
      return moved.get(value);
    }
    if (value instanceof JavaList || value instanceof JavaSet) {
      const twin = value instanceof ArrayView ? this.makeView(value) : this.makeFilled(value);
      const items = (): unknown[] => itemsOf(twin);
      readThrough(value, { items, size: () => twin.call('size') });
      Object.assign(value, { toArray: () => [...twin] });
      return twin;
    }
    if (!(value instanceof JavaMap)) {
      return undefined;
    }
    const twin = this.makeEmpty();
    value.entries.forEach((entry) => twin.call('put', entry.name, entry.value));
    followMap(value, twin);
    return twin;
  }

  private stream(): JvmObject | undefined {
    const { value, real } = this;
    if (value instanceof InputStream) {
      return this.make('java.io.ByteArrayInputStream', value.bytes, value.at, value.left);
    }
    if (value instanceof Reader) {
      const rest = create(real('java.io.StringReader'), value.text.slice(value.at));
      return this.make('java.io.BufferedReader', rest);
    }
    if (value instanceof Writer) {
      const encoding = value.encoding ? [value.encoding] : [];
      const inner = create(real('java.io.OutputStreamWriter'), value.target, ...encoding);
      const prints = classOf(value).name === 'PrintWriter';
      return this.make(prints ? 'java.io.PrintWriter' : 'java.io.BufferedWriter', inner);
    }
    if (!(value instanceof OutputStream)) {
      return undefined;
    }
    const twin = value.target
      ? this.make('java.io.FileOutputStream', place(value.target), true)
      : this.make('java.io.ByteArrayOutputStream');
    const write = (bytes: Int8Array): unknown => twin.call('write', bytes.slice());
    write(toBytes(Buffer.concat(value.parts)));
    Object.assign(value, { write, toString: () => twin.toString() });
    return twin;
  }

  private other(): JvmObject | undefined {
    const { value } = this;
    if (value instanceof StringBuilder) {
      const twin = this.makeEmpty();
      twin.call('append', value.text);
      readThrough(value, { text: () => twin.toString() });
      return twin;
    }
    if (value instanceof Calendar) {
      const twin = this.make('java.util.GregorianCalendar', timeZone(value.zone.id));
      callByName(twin.javaClass, 'setTimeInMillis', twin, [argument(value.millis, 'long')]);
      twin.call('setLenient', value.lenient);
      twin.call('setFirstDayOfWeek', value.rules.firstDay);
      twin.call('setMinimalDaysInFirstWeek', value.rules.minimalDays);
      readThrough(value, { millis: () => twin.call('getTimeInMillis') });
      return twin;
    }
    if (value instanceof DateFormat) {
      const locale = new Named('Locale', value.locale || defaultLocaleName());
      const twin = this.make('java.text.SimpleDateFormat', value.mask, locale);
      twin.call('setLenient', value.lenient);
      twin.call('setTimeZone', timeZone(value.zone || undefined));
      return twin;
    }
    if (value instanceof JavaException) {
      const { remote } = create(this.real(classOf(value).fullName), value.detail ?? '') as {
        remote: JvmObject;
      };
      return remote;
    }
    return undefined;
  }
}

/** `wanted` is the parameter's class, as Java names it. */
export function move(value: object, wanted: string, real: RealClasses): JvmObject {
  return (
    new Move(value, wanted, real).perform() ??
    refuse(
      `passing a ${'$types' in value ? 'class of the step' : classOf(value).fullName} to the JVM`,
    )
  );
}
