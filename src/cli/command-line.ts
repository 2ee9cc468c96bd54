import { KettleError } from '../core/errors';
import type { OptionValues } from './option-values';

/** A switch can be given as `-norep`, `-norep=Y` or `-norep=N`. */
export function turnsOn(text: string): boolean {
  return /^(y|yes|true|1|)$/i.test(text);
}

/** The error is not commander's, which would show what may be a password. */
export function splitPair(option: string, pair: string): [name: string, value: string] {
  const equals = pair.indexOf('=');
  if (equals < 1) {
    throw new KettleError(`-${option} needs NAME=VALUE`);
  }
  return [pair.slice(0, equals).trim(), pair.slice(equals + 1)];
}

/** An argument that looks like an option. */
export interface StrayOption {
  readonly word: string;
  /** The option whose name it nearly has. */
  readonly likely: string | undefined;
}

export class CommandLine {
  constructor(
    private readonly given: ReadonlyMap<string, readonly string[]>,
    private readonly checked: OptionValues,
    /** The words that are no options. */
    readonly positionals: readonly string[],
    readonly strays: readonly StrayOption[],
  ) {}

  /** For a command whose other words are not the names of definitions. */
  withoutPositionals(): CommandLine {
    return new CommandLine(this.given, this.checked, [], this.strays);
  }

  has(name: string): boolean {
    return this.given.has(name);
  }

  /** The last value given, or an empty text. */
  value(name: string): string {
    return this.given.get(name)?.at(-1) ?? '';
  }

  /** The last value given, as its reader has made it. */
  parsed<Name extends keyof OptionValues>(name: Name): OptionValues[Name] {
    // commander keeps an empty text where a reader gives nothing.
    return this.checked[name] || undefined;
  }

  values(name: string): readonly string[] {
    return this.given.get(name) ?? [];
  }

  /** An option with a value is given, or a switch is on. */
  asksFor({ name, value }: { readonly name: string; readonly value?: string }): boolean {
    return value ? this.has(name) : this.isOn(name);
  }

  isOn(name: string): boolean {
    return this.has(name) && turnsOn(this.value(name));
  }

  /** The values of a repeatable `NAME=VALUE` option. Of two for one name, the first counts. */
  pairs(name: string): Map<string, string> {
    const pairs = new Map<string, string>();
    for (const pair of this.values(name)) {
      const [key, value] = splitPair(name, pair);
      if (!pairs.has(key)) {
        pairs.set(key, value);
      }
    }
    return pairs;
  }
}
