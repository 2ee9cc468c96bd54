/** Makes the standard objects of a realm those of Rhino 1.7R3. fixtures/rhino has the evidence. */
import type * as Vm from 'node:vm';
import { requirePackage } from '../../../core/require-package';
import { column, comparator, equalsIgnoringCase } from '../../../core/values';
import { defaultLocaleName } from '../../../core/values/locale';
import { exp, log, pow } from '../../java/library/exact-math';
import { adjustDates } from './dates';
import { define, type Global } from './global';
import { adjustJson } from './json';
import { listed } from './key-order';
import {
  addGenerics,
  addLackingGlobals,
  findNewerMembers,
  LACKING,
  removeNewerMembers,
} from './members';
import { PRELUDE } from './prelude';
import { adjustRegExps, mendSplit, type Patterns } from './regexps';
import { addSources } from './source';

/** Every difference counts, down to that of accents and case. */
const IDENTICAL = 3;

function adjustStrings(global: Global): void {
  let collate: ReturnType<typeof comparator> | undefined;
  const language = (): string => defaultLocaleName().split('_')[0];
  define(global.String.prototype, {
    equals(this: unknown, other: unknown): boolean {
      return String(this) === String(other);
    },
    equalsIgnoreCase(this: unknown, other: unknown): boolean {
      return equalsIgnoringCase(String(this), String(other));
    },
    localeCompare(this: unknown, other: unknown): number {
      collate ??= comparator(column('', 'String', { collatorStrength: IDENTICAL }));
      return Math.sign(collate(String(this), String(other)));
    },
    toLocaleUpperCase(this: unknown): string {
      return String(this).toLocaleUpperCase(language());
    },
    toLocaleLowerCase(this: unknown): string {
      return String(this).toLocaleLowerCase(language());
    },
  });
}

/** `toFixed` with a negative count, which rounds to tens, hundreds and so on. */
function toTens(value: number, zeros: number): string {
  if (!(Math.abs(value) < 1e21)) {
    return String(value);
  }
  const unit = 10n ** BigInt(zeros);
  const size = BigInt(Math.trunc(Math.abs(value)));
  return `${value < 0 ? '-' : ''}${((size + unit / 2n) / unit) * unit}`;
}

const OCTAL = /^(\s*[+-]?)0(?=\d)/;
const RARE_CASES = {
  mendSplit,
  toTens,
  isOctal: (text: string) => OCTAL.test(text),
  readOctal: (text: string) => parseInt(text.replace(OCTAL, '$1'), 8),
};

let prelude: Vm.Script | undefined;

function adjustKeys({ Object: Native }: Global): void {
  const { keys, getOwnPropertyNames } = Native;
  define(Native, {
    keys: (object: object) => keys(listed(object)),
    getOwnPropertyNames: (object: object) => getOwnPropertyNames(listed(object)),
  });
}

function adjustMath(global: Global): void {
  define(global.Math, {
    pow: (base: unknown, exponent: unknown) => pow(Number(base), Number(exponent)),
    exp: (x: unknown) => exp(Number(x)),
    log: (x: unknown) => log(Number(x)),
  });
}

function addXmlNameTest(global: Global): void {
  define(global, {
    isXMLName: (name: unknown) => /^[\p{L}_][\p{L}\p{M}\p{Nd}_.·-]*$/u.test(String(name)),
  });
}

const PRELUDE_NAMES =
  'indexOf match replace search slice split substr toFixed toLocaleString round parseInt';

/**
 * All the changes would double the cost of a realm, which a job pays for each entry that it runs.
 * So each is made once a script has one of the names that lead to it.
 */
export class StandardObjects {
  readonly patterns: Patterns;
  private pending: (readonly [names: string, adjust: (global: Global) => void])[];
  private readonly seen = new Set<string>();
  private readonly kept = new Set<string>();
  private isComplete = false;

  /** `listsKeys` tells whether any of the realm's scripts can see the order of keys. */
  constructor(
    context: object,
    private readonly global: Global,
    listsKeys: () => boolean,
  ) {
    findNewerMembers(global);
    const patterns = adjustRegExps(global);
    const runPrelude = (): void => {
      prelude ??= new (requirePackage<typeof Vm>('node:vm').Script)(PRELUDE);
      const adjust = prelude.runInContext(context) as (host: object, add: typeof define) => void;
      adjust({ ...RARE_CASES, pattern: patterns.create, literal: patterns.literal }, define);
    };
    this.patterns = patterns;
    // The generic functions are made from the methods, so they come after those.
    this.pending = [
      [`${PRELUDE_NAMES} Array String`, runPrelude],
      [
        'equals equalsIgnoreCase localeCompare toLocaleUpperCase toLocaleLowerCase String',
        adjustStrings,
      ],
      ['Array String', addGenerics],
      ['Date', adjustDates],
      ['Math', adjustMath],
      ['Object', adjustKeys],
      ['JSON', () => adjustJson(global, listsKeys)],
      ['toSource uneval', addSources],
      ['isXMLName', addXmlNameTest],
      [LACKING.join(' '), addLackingGlobals],
    ];
  }

  /**
   * Call it before scripts with these names run. Without names, they may reach any. A newer member
   * that is only called stays, since that could only fail in Kettle.
   */
  prepareFor(names: ReadonlySet<string> | undefined, onlyCalled: ReadonlySet<string>): void {
    removeNewerMembers(this.global, (name) => {
      if (onlyCalled.has(name)) {
        this.kept.add(name);
      }
      return !this.kept.has(name) && (names?.has(name) ?? true);
    });
    if (this.isComplete) {
      return;
    }
    const isNew = (name: string): boolean => (!names || names.has(name)) && !this.seen.has(name);
    const due = this.pending.filter(([leading]) => leading.split(' ').some(isNew));
    this.pending = this.pending.filter((one) => !due.includes(one));
    for (const [, adjust] of due) {
      adjust(this.global);
    }
    names?.forEach((name) => this.seen.add(name));
    this.isComplete = !names;
  }
}
