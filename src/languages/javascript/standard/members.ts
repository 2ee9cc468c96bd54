/**
 * Which standard objects and methods there are. Scripts test for newer ones, and then bring their
 * own or take another way, so what Rhino lacks must be missing here too.
 */
import { refuse } from '../../java/refusals';
import { define, type Global } from './global';

const words = (text: string): string[] => text.split(/\s+/);

/** Rhino's globals that we lack. */
export const LACKING = words('Call Continuation Iterator JavaAdapter Script With getClass');

export const GLOBAL_NAMES: ReadonlySet<string> = new Set([
  ...LACKING,
  ...words(`Array Boolean Date Error EvalError Function Infinity InternalError JSON
    JavaException JavaImporter Math NaN Namespace Number Object QName RangeError
    ReferenceError RegExp String SyntaxError TypeError URIError XML XMLList
    decodeURI decodeURIComponent encodeURI encodeURIComponent escape eval
    isFinite isNaN isXMLName parseFloat parseInt undefined unescape uneval`),
]);

/** What stays of each standard object, apart from what every function has. */
const KEPT: Readonly<Record<string, string>> = {
  Object: `create defineProperties defineProperty freeze getOwnPropertyDescriptor
    getOwnPropertyNames getPrototypeOf isExtensible isFrozen isSealed keys
    preventExtensions seal`,
  Array: 'isArray',
  'Array.prototype': `concat constructor every filter forEach indexOf join lastIndexOf map pop
    push reduce reduceRight reverse shift slice some sort splice toLocaleString
    toString unshift`,
  String: 'fromCharCode',
  'String.prototype': `anchor big blink bold charAt charCodeAt concat constructor equals
    equalsIgnoreCase fixed fontcolor fontsize indexOf italics lastIndexOf link
    localeCompare match replace search slice small split strike sub substr
    substring sup toLocaleLowerCase toLocaleUpperCase toLowerCase toString
    toUpperCase trim valueOf`,
  Number: `MAX_VALUE MIN_VALUE NEGATIVE_INFINITY NaN POSITIVE_INFINITY`,
  Math: `E LN10 LN2 LOG10E LOG2E PI SQRT1_2 SQRT2 abs acos asin atan atan2 ceil cos
    exp floor log max min pow random round sin sqrt tan`,
  JSON: 'parse stringify',
  Error: 'stackTraceLimit',
};

let surplus: (readonly [path: string[], names: string[]])[] | undefined;

function objectAt(global: Global, path: readonly string[]): object {
  return path.reduce<object>((owner, name) => Reflect.get(owner, name) as object, global);
}

/** Learns what V8 has beyond Rhino, from a realm that is still as it was made. */
export function findNewerMembers(global: Global): void {
  surplus ??= Object.entries({ '': [...GLOBAL_NAMES].join(' '), ...KEPT }).map(([owner, kept]) => {
    const path = owner ? owner.split('.') : [];
    const stays = new Set(['length', 'name', 'prototype', ...words(kept)]);
    const names = Object.getOwnPropertyNames(objectAt(global, path));
    return [path, names.filter((name) => !stays.has(name))];
  });
}

/** `isWanted` picks among their names. */
export function removeNewerMembers(global: Global, isWanted: (name: string) => boolean): void {
  for (const [path, names] of surplus ?? []) {
    for (const name of names.filter(isWanted)) {
      Reflect.deleteProperty(objectAt(global, path), name);
    }
  }
}

/** Rhino has most methods of arrays and strings as functions too: `Array.join(list, "-")`. */
const GENERIC = {
  Array: words(`concat every filter forEach indexOf join lastIndexOf map pop push reduce
    reduceRight reverse shift slice some sort splice unshift`),
  String: words(`charAt charCodeAt concat equalsIgnoreCase indexOf lastIndexOf localeCompare
    match replace search slice split substr substring toLocaleLowerCase
    toLowerCase toUpperCase`),
};

export function addGenerics(global: Global): void {
  for (const kind of ['Array', 'String'] as const) {
    const methods = global[kind].prototype as unknown as Record<string, () => unknown>;
    for (const name of GENERIC[kind]) {
      define(global[kind], { [name]: Function.prototype.call.bind(methods[name]) });
    }
  }
}

export function addLackingGlobals(global: Global): void {
  for (const name of LACKING) {
    define(global, {
      [name]: function () {
        refuse(`Rhino's ${name}`);
      },
    });
  }
}
