/** The tree model of Gson. */
import { type Json, Real } from '../../../formats/json/value';
import { Decimal, type Integer, wrapInteger } from '../../../core/values';
import { defineClass, holding, instancesOf } from '../classes';
import {
  checkIndex,
  Foreign,
  isNamed,
  JavaObject,
  Named,
  raise,
  toInt32,
  toText,
} from '../objects';
import { refuse } from '../refusals';
import { JavaList } from './containers';
import { parsed, toJson } from './json-simple';

declare module '../signature' {
  interface JavaTypes {
    JsonElement: Element;
    Class: Named;
  }
}

/** Gson keeps a number as it was written, and escapes less than json-simple. */
function gsonText(json: Json): string {
  if (Array.isArray(json)) {
    return `[${json.map(gsonText).join(',')}]`;
  }
  if (json instanceof Map) {
    return `{${Array.from(json, (pair) => pair.map(gsonText).join(':')).join(',')}}`;
  }
  if (typeof json === 'string') {
    return JSON.stringify(json).replace(/[\u2028\u2029]/g, unicodeEscape);
  }
  return (json instanceof Real && json.written) || String(json);
}

function unicodeEscape(sign: string): string {
  return `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** A view of a value: what is changed through it is changed in the tree that holds it. */
class Tree<J extends Json = Json> extends JavaObject {
  constructor(readonly json: J) {
    super();
  }

  override key(): string {
    return this.toString();
  }

  override toString(): string {
    return gsonText(this.json);
  }
}

class TreeArray extends JavaList {
  constructor(items: Json[] = []) {
    super(items);
  }

  get json(): Json[] {
    return this.items as Json[];
  }

  override toArray(): unknown[] {
    return this.json.map(elementOf);
  }

  override add(item: unknown): boolean {
    return super.add(jsonOf(item));
  }

  override indexOf(item: unknown): number {
    return this.json.map(gsonText).indexOf(toText(item));
  }

  override toString(): string {
    return gsonText(this.json);
  }
}

type Element = Tree | TreeArray;
type TreeObject = Tree<Map<string, Json>>;

const elementOf = (json: Json): Element =>
  Array.isArray(json) ? new TreeArray(json) : new Tree(json);
function jsonOf(value: unknown): Json {
  if (value instanceof Tree || value instanceof TreeArray) {
    return (value as Element).json;
  }
  // For a field, Rhino picks the overload that takes a String.
  return value instanceof Foreign ? value.toString() : toJson(value);
}

const found = (json: Json | undefined): Element | null =>
  json === undefined ? null : elementOf(json);
const isObject = (value: unknown): value is TreeObject =>
  value instanceof Tree && value.json instanceof Map;
const isNull = (value: unknown): value is Tree => value instanceof Tree && value.json === null;
const isPrimitive = (value: unknown): value is Tree =>
  value instanceof Tree && !isObject(value) && !isNull(value);
const parseTree = (text: string): Element =>
  elementOf(text.trim() ? parsed(text, 'JsonSyntaxException') : null);

function plainText(self: Element): string {
  if (self instanceof TreeArray && self.size === 1) {
    return plainText(elementOf(self.json[0]));
  }
  if (!isPrimitive(self)) {
    return raise('UnsupportedOperationException', `${toText(self)} is no JsonPrimitive`);
  }
  return typeof self.json === 'string' ? self.json : self.toString();
}

const decimalOf = (self: Element): Decimal =>
  Decimal.parse(plainText(self)) ??
  raise('NumberFormatException', `For input string: "${plainText(self)}"`);
const longOf = (self: Element): Integer =>
  wrapInteger(
    /^-?\d+$/.test(plainText(self)) ? BigInt(plainText(self)) : BigInt(Math.trunc(doubleOf(self))),
  );
const doubleOf = (self: Element): number => Number(decimalOf(self).toString());
const as =
  (kind: string, fits: (value: unknown) => boolean) =>
  (self: Element): Element =>
    fits(self) ? self : raise('IllegalStateException', `Not a JSON ${kind}: ${self.toString()}`);

defineClass('com.google.gson.JsonElement', {
  is: holding<Element>(),
  pure: true,
  methods: {
    'boolean isJsonObject()': isObject,
    'boolean isJsonArray()': instancesOf(TreeArray),
    'boolean isJsonPrimitive()': isPrimitive,
    'boolean isJsonNull()': isNull,
    'JsonObject getAsJsonObject()': as('Object', isObject),
    'JsonArray getAsJsonArray()': as('Array', instancesOf(TreeArray)),
    'JsonPrimitive getAsJsonPrimitive()': as('Primitive', isPrimitive),
    'String getAsString()': plainText,
    'boolean getAsBoolean()': (self) => plainText(self).toLowerCase() === 'true',
    'int getAsInt()': (self) => toInt32(doubleOf(self)),
    'long getAsLong()': longOf,
    'double getAsDouble()': doubleOf,
    'BigDecimal getAsBigDecimal()': decimalOf,
  },
});

defineClass('com.google.gson.JsonNull', {
  extends: ['JsonElement'],
  is: isNull,
  pure: true,
  constants: { 'JsonNull INSTANCE': new Tree(null) },
});

defineClass('com.google.gson.JsonPrimitive', {
  extends: ['JsonElement'],
  is: isPrimitive,
  pure: true,
  constructors: { '(Object)': (value) => new Tree(jsonOf(value)) },
  methods: {
    'boolean isString()': ({ json }) => typeof json === 'string',
    'boolean isBoolean()': ({ json }) => typeof json === 'boolean',
    'boolean isNumber()': ({ json }) => typeof json !== 'string' && typeof json !== 'boolean',
  },
});

defineClass('com.google.gson.JsonObject', {
  extends: ['JsonElement'],
  is: isObject,
  pure: true,
  constructors: { '()': () => new Tree(new Map<string, Json>()) },
  methods: {
    'JsonElement get(String)': ({ json }, name) => found(json.get(name)),
    'JsonObject getAsJsonObject(String)': ({ json }, name) => found(json.get(name)),
    'JsonArray getAsJsonArray(String)': ({ json }, name) => found(json.get(name)),
    'JsonPrimitive getAsJsonPrimitive(String)': ({ json }, name) => found(json.get(name)),
    'boolean has(String)': ({ json }, name) => json.has(name),
    'int size()': ({ json }) => json.size,
    'Collection keySet()': ({ json }) => new JavaList([...json.keys()]),
    'void add(String,JsonElement)': ({ json }, name, value) => json.set(name, jsonOf(value)),
    'void addProperty(String,Object)': ({ json }, name, value) => json.set(name, jsonOf(value)),
    'JsonElement remove(String)': ({ json }, name) => {
      const before = found(json.get(name));
      json.delete(name);
      return before;
    },
  },
});

defineClass('com.google.gson.JsonArray', {
  extends: ['JsonElement', 'Collection'],
  is: instancesOf(TreeArray),
  pure: true,
  constructors: { '()': () => new TreeArray() },
  methods: {
    'JsonElement get(int)': ({ json }, at) => elementOf(json[checkIndex(at, json.length)]),
  },
});

defineClass('com.google.gson.JsonParser', {
  is: isNamed('JsonParser'),
  pure: true,
  constructors: { '()': () => new Named('JsonParser', 'JsonParser') },
  methods: { 'JsonElement parse(String)': (_, text) => parseTree(text) },
  statics: { 'JsonElement parseString(String)': parseTree },
});

function withoutNulls(json: Json): Json {
  if (Array.isArray(json)) {
    return json.map(withoutNulls);
  }
  if (!(json instanceof Map)) {
    return json;
  }
  return new Map(
    [...json].flatMap(([name, value]) =>
      value === null ? [] : [[name, withoutNulls(value)] as const],
    ),
  );
}

defineClass('com.google.gson.Gson', {
  is: isNamed('Gson'),
  pure: true,
  constructors: { '()': () => new Named('Gson', 'Gson') },
  methods: {
    'JsonElement fromJson(String,Class)': (_, text, { id }) => {
      if (!id.startsWith('com.google.gson.')) {
        return refuse(`reading JSON into ${id} with Gson`);
      }
      if (!text?.trim()) {
        return null;
      }
      const tree = parseTree(text);
      const fits = { JsonObject: isObject, JsonArray: instancesOf(TreeArray) }[
        id.slice(id.lastIndexOf('.') + 1)
      ];
      return !fits || fits(tree) ? tree : raise('JsonSyntaxException', `Expected a ${id}`);
    },
    'String toJson(JsonElement)': (_, tree) =>
      gsonText(withoutNulls(jsonOf(tree))).replace(/[<>&=']/g, unicodeEscape),
  },
});

defineClass('com.google.gson.GsonBuilder', {
  is: isNamed('GsonBuilder'),
  pure: true,
  constructors: { '()': () => new Named('GsonBuilder', 'GsonBuilder') },
  methods: { 'Gson create()': () => new Named('Gson', 'Gson') },
});
