import { KettleError } from '../core/errors';

export class CommandLine {
  constructor(
    private readonly given: Readonly<Record<string, readonly string[] | undefined>>,
    /** The words that are no options. */
    readonly positionals: readonly string[],
    readonly warnings: readonly string[],
  ) {}

  has(name: string): boolean {
    return this.given[name] !== undefined;
  }

  /** The last value given, or an empty text. */
  value(name: string): string {
    return this.given[name]?.at(-1) ?? '';
  }

  values(name: string): readonly string[] {
    return this.given[name] ?? [];
  }

  /** An option with a value is given, or a switch is on. */
  asksFor({ name, value }: { readonly name: string; readonly value?: string }): boolean {
    return value ? this.has(name) : this.isOn(name);
  }

  /** A switch can be given as `-norep`, `-norep=Y` or `-norep=N`. */
  isOn(name: string): boolean {
    return this.has(name) && /^(y|yes|true|1|)$/i.test(this.value(name));
  }

  /** The values of a repeatable `NAME=VALUE` option. Of two for one name, the first counts. */
  pairs(name: string): Map<string, string> {
    const pairs = new Map<string, string>();
    for (const pair of this.values(name)) {
      const equals = pair.indexOf('=');
      if (equals < 1) {
        throw new KettleError(`-${name} needs NAME=VALUE`);
      }
      const key = pair.slice(0, equals).trim();
      if (!pairs.has(key)) {
        pairs.set(key, pair.slice(equals + 1));
      }
    }
    return pairs;
  }
}
