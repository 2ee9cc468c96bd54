/** json-simple, which comes with Kettle. */
import { messageOf } from '../../../core/errors';
import { parseJson } from '../../../formats/json/parse';
import { type Json, Real, writeJson } from '../../../formats/json/value';
import { Decimal } from '../../../core/values';
import { JvmObject } from '../bridge/remote-objects';
import { defineClass, instancesOf } from '../classes';
import { Boxed, Foreign, isNamed, Named, raise, toText } from '../objects';
import { touch } from '../touch';
import { Collection, JavaList, JavaMap } from './containers';

export function parsed(text: string, exception: string, isStrict = false): Json {
  try {
    if (isStrict) {
      JSON.parse(text);
    }
    return parseJson(text);
  } catch (error) {
    return raise(exception, messageOf(error));
  }
}

export function toJson(given: unknown): Json {
  const value = given instanceof JvmObject ? given.content() : given;
  if (value === null || typeof value === 'boolean' || value instanceof Decimal) {
    return value;
  }
  if (value instanceof JavaMap) {
    return new Map(value.entries.map((entry) => [toText(entry.name), toJson(entry.value)]));
  }
  if (value instanceof Collection || Array.isArray(value)) {
    return (Array.isArray(value) ? touch(value) : value.toArray()).map(toJson);
  }
  if (value instanceof Foreign && value.meaning instanceof Boxed) {
    // It is written as the script would write it.
    const { value: number } = value.meaning;
    return typeof number === 'bigint' || Number.isSafeInteger(number) ? number : new Real(number);
  }
  if (!(value instanceof Boxed) || value.kind === 'Character') {
    return toText(value);
  }
  return /Double|Float/.test(value.kind) ? new Real(Number(value.toString())) : value.value;
}

class SimpleObject extends JavaMap {
  constructor() {
    super('hash');
  }

  override toString(): string {
    return writeJson(toJson(this));
  }
}

class SimpleArray extends JavaList {
  override toString(): string {
    return writeJson(toJson(this));
  }
}

function toSimple(json: Json): unknown {
  if (Array.isArray(json)) {
    return new SimpleArray(json.map(toSimple));
  }
  if (json instanceof Map) {
    const object = new SimpleObject();
    for (const [name, value] of json) {
      object.put(name, toSimple(value));
    }
    return object;
  }
  if (json instanceof Real || json instanceof Decimal) {
    return new Boxed('Double', Number(json.toString()));
  }
  if (typeof json === 'bigint' && json !== BigInt.asIntN(64, json)) {
    return raise('NumberFormatException', `For input string: "${json}"`);
  }
  return typeof json === 'number' || typeof json === 'bigint' ? new Boxed('Long', json) : json;
}

const escape = (text: string): string => writeJson(text).slice(1, -1);

defineClass('org.json.simple.JSONObject', {
  extends: ['HashMap'],
  is: instancesOf(SimpleObject),
  pure: true,
  constructors: {
    '()': () => new SimpleObject(),
    '(Map)': (other) => new SimpleObject().putAll(other),
  },
  methods: { 'String toJSONString()': toText },
  statics: {
    'String toJSONString(Map)': (map) => writeJson(toJson(map)),
    'String escape(String)': escape,
  },
});

defineClass('org.json.simple.JSONArray', {
  extends: ['List'],
  is: instancesOf(SimpleArray),
  pure: true,
  constructors: { '()': () => new SimpleArray() },
  methods: { 'String toJSONString()': toText },
  statics: { 'String toJSONString(List)': (list) => writeJson(toJson(list)) },
});

const parseSimple = (text: string): unknown => toSimple(parsed(text, 'ParseException', true));

defineClass('org.json.simple.parser.JSONParser', {
  is: isNamed('JSONParser'),
  pure: true,
  constructors: { '()': () => new Named('JSONParser', 'JSONParser') },
  methods: { 'Object parse(String)': (_, text) => parseSimple(text) },
});

defineClass('org.json.simple.JSONValue', {
  pure: true,
  statics: {
    'Object parseWithException(String)': parseSimple,
    'Object parse(String)': (text) => {
      try {
        return parseSimple(text);
      } catch {
        return null;
      }
    },
    'String toJSONString(Object)': (value) => writeJson(toJson(value)),
    'String escape(String)': escape,
  },
});
