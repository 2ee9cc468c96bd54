import { KettleError } from '../errors';
import { hideIfSecret } from '../log/secrets';
import { flawedSettings, settle } from './settings-file';
import { type OnSet, systemProperties } from './system-properties';

const MAX_NESTING = 50;

function expandHex(text: string): string {
  return text.replace(/\$\[([^\]]+)\]/g, (_, codes: string) => {
    const bytes = codes
      .split(',')
      .map((code) => (/^[\da-f]+$/i.test(code) ? parseInt(code, 16) & 0xff : 0));
    return String.fromCharCode(...bytes.map((byte) => (byte > 0x7f ? 0xfffd : byte)));
  });
}

/**
 * The variables of a job, transformation, entry or step. Each has its own copy, taken when it
 * starts.
 */
export class Variables {
  onSet: OnSet | undefined;
  private readonly system = systemProperties.snapshot;
  /** Undefined hides a system property. */
  private readonly own = new Map<string, string | undefined>();

  /** The system properties, overlaid with what is inherited. */
  constructor(inherited: Iterable<readonly [string, string]> = []) {
    if (inherited instanceof Variables && inherited.system === this.system) {
      inherited.own.forEach((value, name) => value !== undefined && this.own.set(name, value));
    } else {
      for (const [name, value] of inherited) {
        if (value !== this.peek(name)) {
          this.own.set(name, value);
        }
      }
    }
  }

  /** The value, for use. */
  get(name: string): string | undefined {
    const value = this.peek(name);
    const flaw = flawedSettings.get(name);
    return flaw && flaw.value === value ? settle(flaw) : value;
  }

  /** The value, for showing it or handing it on. */
  peek(name: string): string | undefined {
    return this.own.has(name) ? this.own.get(name) : this.system.get(name);
  }

  /** Without a value, the variable is removed. */
  set(name: string, value: string | undefined): void {
    if (value !== undefined) {
      hideIfSecret(name, value);
    }
    this.own.set(name, value);
    this.onSet?.(name, value);
  }

  *[Symbol.iterator](): Iterator<[string, string]> {
    for (const entry of this.system) {
      if (!this.own.has(entry[0])) {
        yield entry;
      }
    }
    for (const [name, value] of this.own) {
      if (value !== undefined) {
        yield [name, value];
      }
    }
  }

  /**
   * Replaces `%%NAME%%`, then `${NAME}`, then `$[hex]`. An undefined name stays as it is written.
   */
  expand(text: string): string {
    if (!text.includes('$') && !text.includes('%%')) {
      return text;
    }
    return expandHex(this.substitute(this.substitute(text, /%%(.*?)%%/gs, 0), /\$\{([^}]*)\}/g, 0));
  }

  private substitute(text: string, syntax: RegExp, depth: number): string {
    return text.replace(syntax, (reference, name: string) => {
      const value = this.get(name);
      if (value === undefined || value === text) {
        return reference;
      }
      if (depth > MAX_NESTING) {
        throw new KettleError(`the variable ${name} refers to itself`);
      }
      return this.substitute(value, syntax, depth + 1);
    });
  }
}
