import { defineGuard } from '../../core/guards';
import { limit } from '../../core/limits';
import type { Logger } from '../../core/log/logger';
import { sameName } from '../../core/names';
import type { Connection } from '../dialect';
import { jdbcAdvice } from './own-driver';

const ABOUT_TRUST =
  /ssl|tls|trust|cert|encrypt|keystore|wallet|crypto|fingerprint|gssenc|channelbinding|requireauth/i;
const DEMANDS_NOTHING = /^(false|no|off|0|none|disabled?|allow|prefer(red)?|accepted|rejected)$/i;

const unknownTrustOption = defineGuard<{ name: string; advice: string }>({
  kind: 'untrusted-servers',
  fails: 'run',
  sentence: ({ name, advice }) =>
    `the option ${name} is not supported, and the connection would be less safe than it asks; ` +
    `use the options for TLS in docs/databases.md, or, ${advice}`,
});

/** The JDBC options of a connection, in any letter case. It remembers which were asked for. */
export class DriverOptions {
  private readonly unused: Set<string>;

  constructor(private readonly connection: Connection) {
    this.unused = new Set(Object.keys(connection.settings.options));
  }

  get(...names: string[]): string | undefined {
    const { options } = this.connection.settings;
    const found = Object.keys(options).filter((key) => names.some((name) => sameName(name, key)));
    for (const key of found) {
      this.unused.delete(key);
    }
    return found.length > 0 ? options[found[0]] : undefined;
  }

  flag(...names: string[]): boolean | undefined {
    const value = this.get(...names);
    return value === undefined ? undefined : /^(true|yes|on|1)$/i.test(value);
  }

  /** A time-out in milliseconds, given in units of so many; undefined for none. */
  millis(unit: number, ...names: string[]): number | undefined {
    const value = Number(this.get(...names));
    return value > 0 ? value * unit : undefined;
  }

  connectMillis(unit: number, ...names: string[]): number {
    return this.millis(unit, ...names) ?? limit('PAN_DATABASE_CONNECT_SECONDS') * 1000;
  }

  /** Takes back an option whose value is of no use here. */
  leaveOut(name: string): void {
    const given = Object.keys(this.connection.settings.options).find((key) => sameName(key, name));
    this.unused.add(given ?? name);
  }

  /** `harmless` names options that only tune the Java driver. */
  warnOfRest(log: Logger, harmless: string): void {
    this.get(...harmless.split(/\s+/), 'SEQUENCE_FOR_BATCH_ID', 'AUTOINCREMENT_SQL_FOR_BATCH_ID');
    for (const name of this.unused) {
      const value = this.connection.settings.options[name];
      // To trust nothing is a demand too.
      if (ABOUT_TRUST.test(name) && (!DEMANDS_NOTHING.test(value) || /^trust/i.test(name))) {
        unknownTrustOption.trip({ name, advice: jdbcAdvice(this.connection.settings) });
      }
      log.warn(
        `connection "${this.connection.name}": ` +
          `the option ${name} has no meaning here and is left out`,
      );
    }
  }
}
