/** Rhino's JSON keeps the order of keys, and reads a little more than the standard allows. */
import { types } from 'node:util';
import { define, type Global } from './global';
import { hasOrders, inOrder, isIndex, listed } from './key-order';

type Holder = Record<string, unknown>;
type Visitor = (this: unknown, key: string | number, value: unknown) => unknown;

const TEXT = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const TOKEN = new RegExp(String.raw`(${TEXT})(\s*:)?|,(?<![[{,]\s*,)(?=\s*[\]}])|-?[\d.]+`, 'g');
/** It goes before each key while V8 reads the text, so that none is a number. */
const MARK = '#';

/** Without a comma before a closing bracket, or a number such as `1.` or `-.5`. */
function standardized(json: string): string {
  return json.replace(TOKEN, (token, text?: string, colon?: string) => {
    if (text) {
      return colon ? `"${MARK}${token.slice(1)}` : token;
    }
    return token === ',' ? '' : token.replace(/(?<=\d)\.$/, '').replace(/^-\./, '-0.');
  });
}

function unmarked(global: Global, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    return value;
  }
  const object = new global.Object() as Holder;
  const keys = Object.keys(value).map((key) => key.slice(MARK.length));
  for (const key of keys) {
    const member = (value as Holder)[MARK + key];
    Object.defineProperty(object, key, {
      value: member,
      writable: true,
      enumerable: true,
      configurable: true,
    });
  }
  return keys.some(isIndex) ? inOrder(object, keys) : object;
}

function revived(holder: Holder, key: string | number, reviver: Visitor): unknown {
  const value = holder[key];
  if (typeof value === 'object' && value !== null) {
    for (const name of Object.keys(listed(value))) {
      const member = revived(value as Holder, isIndex(name) ? Number(name) : name, reviver);
      if (member === undefined) {
        Reflect.deleteProperty(value, name);
      } else {
        Reflect.set(value, name, member);
      }
    }
  }
  return reviver.call(holder, key, value);
}

/** A replacer that hands on views in Rhino's order: one for each object, so that a cycle shows. */
function ordering(replacer: unknown): Visitor {
  const views = new Map<unknown, unknown>();
  return function (key, given) {
    const value =
      typeof replacer === 'function' ? (replacer as Visitor).call(this, key, given) : given;
    if (typeof value !== 'object' || Array.isArray(value) || types.isBoxedPrimitive(value)) {
      return value;
    }
    const view = views.get(value) ?? listed(value);
    if (view !== value) {
      views.set(value, view);
    }
    return view;
  };
}

export function adjustJson(global: Global, listsKeys: () => boolean): void {
  const { parse, stringify } = global.JSON;
  const readSlowly = (json: string): unknown =>
    parse(standardized(json), (_, value) => unmarked(global, value));
  const read = (json: string): unknown => {
    if (listsKeys() && /"\d+"\s*:/.test(json)) {
      return readSlowly(json);
    }
    try {
      return parse(json);
    } catch (error) {
      try {
        return readSlowly(json);
      } catch {
        // The first error quotes the script's own text.
        throw error;
      }
    }
  };
  define(global.JSON, {
    parse(json: unknown, reviver: unknown): unknown {
      const value = read(String(json));
      return typeof reviver === 'function' ? revived({ '': value }, '', reviver as Visitor) : value;
    },
    stringify(value: unknown, replacer: unknown, gap: unknown): unknown {
      const keepsOrder = hasOrders() && !Array.isArray(replacer);
      return stringify(
        value,
        (keepsOrder ? ordering(replacer) : replacer) as Visitor,
        gap as string,
      );
    },
  });
}
