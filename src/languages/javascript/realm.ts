/**
 * The global scope of one step's or entry's scripts. It keeps them from each other, but is no
 * sandbox.
 */
import type * as Vm from 'node:vm';
import { isRefusal, KettleError, messageOf } from '../../core/errors';
import { formatMillis } from '../java/library/dates';
import { findClass, simpleNames } from '../java/classes';
import { asException } from '../java/objects';
import { requirePackage } from '../../core/require-package';
import type { Activity } from '../../core/run/activity';
import { loopGuard } from '../../core/run/busy';
import { enterCode } from '../java/effects';
import { e4xGlobals, xmlEquals } from './e4x';
import { countLines } from './edits';
import { javaPackage, looselyEqual, toScript } from './java-objects';
import { PACKAGE_ROOTS } from './java-use';
import { Script, type Source } from './parse';
import { rewrite } from './rewrite';

const FILE = 'kettle-script';

/** Where Rhino's standard objects differ from today's. It runs in each realm. */
const PRELUDE = `(function (dateText) {
  function add(target, name, value) {
    Object.defineProperty(target, name, { value: value, writable: true, configurable: true });
  }
  add(String.prototype, 'equals', function (other) { return String(this) === String(other); });
  add(String.prototype, 'equalsIgnoreCase', function (other) {
    return String(this).toLowerCase() === String(other).toLowerCase();
  });
  add(Date.prototype, 'toString', function () {
    return isNaN(this) ? 'Invalid Date' : dateText(this.getTime());
  });
  ('join reverse sort push pop shift unshift splice concat slice indexOf lastIndexOf every ' +
    'filter forEach map some').split(' ').forEach(function (name) {
    add(Array, name, Function.prototype.call.bind(Array.prototype[name]));
  });
  var decimal = parseInt;
  parseInt = function (text, radix) {
    if (radix || typeof text === 'number' || !/^\\s*[+-]?0\\d/.test(text)) {
      return decimal(text, radix);
    }
    return /^\\s*[+-]?0[89]/.test(text) ? NaN : decimal(text, 8);
  };
  return this;
})`;

function dateText(millis: number): string {
  return formatMillis(millis, "EEE MMM dd yyyy HH:mm:ss 'GMT'Z (z)", 'en_US').replace(
    '+0000',
    '-0000',
  );
}

function* each(items: unknown): Generator<unknown> {
  for (const key in items as object) {
    yield (items as Record<string, unknown>)[key];
  }
}

export class Realm {
  /** Its global variables. */
  readonly globals: Record<string, unknown> = {};
  private readonly vm = requirePackage<typeof Vm>('node:vm');
  /** Each script has its own range of the lines of the compiled code. */
  private readonly ranges: { readonly label: string; readonly offset: number }[] = [];
  private readonly global: object;
  private nextLine = 0;
  private lastThrown: { readonly value: unknown; readonly line: number } | undefined;

  private refusal: unknown;

  constructor(private readonly activity: Activity) {
    const $rt = {
      each,
      turn: loopGuard(activity.run),
      equal: (a: unknown, b: unknown) =>
        typeof a === 'string' && typeof b === 'string'
          ? a === b
          : (xmlEquals(a, b) ?? looselyEqual(a, b)),
      resumed: (value: unknown) => {
        this.enter();
        return value;
      },
      thrown: (line: number, value: unknown) => (this.lastThrown = { value, line }).value,
      // What fails while a script waits has no stack that leads back to it.
      pending: (line: number, work: Promise<unknown>) =>
        work.catch((value: unknown) => {
          const isPlaced =
            this.lastThrown?.value === value ||
            String((Object(value) as Error).stack).includes(FILE);
          if (!isPlaced) {
            this.lastThrown = { value, line };
          }
          throw value;
        }),
      caught: (error: unknown) => {
        this.enter();
        if (isRefusal(error)) {
          this.refusal = error;
        } else if (error instanceof KettleError) {
          Object.assign(error, { javaException: toScript(asException(error)) });
        }
        return error;
      },
      unlessRefused: () => {
        if (this.refusal) {
          throw this.refusal;
        }
      },
    };
    const packages = Object.fromEntries(PACKAGE_ROOTS.map((name) => [name, javaPackage(name)]));
    this.vm.createContext(this.globals);
    this.global = (
      this.vm.runInContext(PRELUDE, this.globals) as (text: typeof dateText) => object
    )(dateText);
    Object.assign(
      this.globals,
      { $rt, Packages: javaPackage('') },
      packages,
      this.importers(),
      e4xGlobals(),
    );
  }

  /** Call it before a script runs. */
  enter(): void {
    enterCode(this.activity.run);
  }

  /** Whether it has a global of that name, the standard ones included. */
  has(name: string): boolean {
    return name in this.global;
  }

  /** Sets aside the lines for a script, and gives the line before its first. */
  place({ label, text }: Source): number {
    const offset = this.nextLine;
    this.ranges.push({ label, offset });
    this.nextLine += countLines(text) + 1;
    return offset;
  }

  /**
   * Compiles code that starts at a line given by `place`. Calling the result runs it and gives its
   * last value.
   */
  compile(code: string, lineOffset: number): () => unknown {
    const compiled = new this.vm.Script(code, { filename: FILE, lineOffset });
    return () => compiled.runInContext(this.globals, { displayErrors: false }) as unknown;
  }

  /** Compiles a script to run in the global scope. */
  load(script: Script): () => unknown {
    const lineOffset = this.place(script);
    return this.compile(
      rewrite(script, { asFunction: false, waiting: new Set(), lineOffset }),
      lineOffset,
    );
  }

  evaluate(source: Source): unknown {
    return this.load(new Script(source))();
  }

  /** What a script has thrown, with the script's own line. */
  explain(error: unknown): KettleError {
    const { stack, name } = Object(error) as Partial<Error>;
    const frame = new RegExp(`${FILE}:(\\d+)`).exec(String(stack));
    const line =
      this.lastThrown && this.lastThrown.value === error
        ? this.lastThrown.line
        : Number(frame?.[1]);
    const range = this.ranges.findLast(({ offset }) => offset < line);
    const text =
      (error instanceof KettleError || typeof stack !== 'string' ? '' : `${name}: `) +
      messageOf(error);
    return new KettleError(range ? `${range.label} line ${line - range.offset}: ${text}` : text, {
      reason: text,
      cause: error,
    });
  }

  private importers(): Record<string, unknown> {
    const importer = (...imported: unknown[]): object => {
      const pathOf = (key: string | symbol): string | undefined =>
        typeof key === 'string' && /^[A-Z]/.test(key) && !(key in globalThis)
          ? imported
              .map(String)
              .map((from) => (from.endsWith(`.${key}`) ? from : `${from}.${key}`))
              .find(findClass)
          : undefined;
      return new Proxy(
        {},
        {
          has: (_, key) => pathOf(key) !== undefined,
          get: (_, key) => pathOf(key) && javaPackage(pathOf(key) ?? ''),
        },
      );
    };
    const importAll = (...imported: unknown[]): void => {
      const classes = importer(...imported) as Record<string, unknown>;
      for (const name of simpleNames()) {
        if (!this.has(name) && name in classes) {
          this.globals[name] = classes[name];
        }
      }
    };
    return {
      importPackage: importAll,
      importClass: importAll,
      JavaImporter: function (...imported: unknown[]) {
        return importer(...imported);
      },
    };
  }
}
