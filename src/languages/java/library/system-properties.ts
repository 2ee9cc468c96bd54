/** What `System.getProperties()` gives: a view of the system properties, which needs no JVM. */
import { systemProperties } from '../../../core/variables/system-properties';
import { defineClass } from '../classes';
import { isNamed, Named, toText } from '../objects';
import { JavaIterator, JavaMap, JavaSet } from './containers';

function copy(): JavaMap {
  const map = new JavaMap('hash');
  for (const [name, value] of systemProperties) {
    map.put(name, value);
  }
  return map;
}

const get = (_: unknown, name: unknown): string | null =>
  systemProperties.get(toText(name)) ?? null;
const names = (): JavaIterator => new JavaIterator(new JavaSet(copy()));

function set(self: unknown, name: unknown, value: unknown): string | null {
  const before = get(self, name);
  if (value === null) {
    systemProperties.delete(toText(name));
  } else {
    systemProperties.set(toText(name), toText(value));
  }
  return before;
}

class View extends Named {
  override toString(): string {
    return copy().toString();
  }
}

const SYSTEM_PROPERTIES = new View('SystemProperties', '');

/** The members of `System` that concern them. */
export const PROPERTY_STATICS = {
  'SystemProperties getProperties()': () => SYSTEM_PROPERTIES,
  'sets String clearProperty(String)': (name: string) => set(null, name, null),
};

// The name `java.util.Properties` is left to the JVM's class, which this one is below.
defineClass('java.lang.System.Properties', {
  name: 'SystemProperties',
  is: isNamed('SystemProperties'),
  methods: {
    'String getProperty(String)': get,
    'String getProperty(String,String)': (self, name, fallback) => get(self, name) ?? fallback,
    'Object get(Object)': get,
    'boolean containsKey(Object)': (self, name) => get(self, name) !== null,
    'int size()': () => systemProperties.size,
    'Iterator propertyNames()': names,
    'Iterator keys()': names,
    'Set stringPropertyNames()': () => new JavaSet(copy()),
    'Set keySet()': () => new JavaSet(copy()),
    'Set entrySet()': () => new JavaSet(copy(), 'entrySet'),
    'sets Object setProperty(String,String)': set,
    'sets Object put(Object,Object)': set,
    'sets Object remove(Object)': (self, name) => set(self, name, null),
  },
});
