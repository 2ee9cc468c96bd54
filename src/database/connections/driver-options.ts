import { limit } from '../../core/limits';
import type { Logger } from '../../core/log/logger';
import { sameName } from '../../core/names';
import type { Connection } from '../dialect';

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

  /** `harmless` names options that only tune the Java driver. */
  warnOfRest(log: Logger, harmless: string): void {
    this.get(...harmless.split(/\s+/), 'SEQUENCE_FOR_BATCH_ID', 'AUTOINCREMENT_SQL_FOR_BATCH_ID');
    for (const name of this.unused) {
      log.warn(
        `connection "${this.connection.name}": ` +
          `the option ${name} has no meaning here and is left out`,
      );
    }
  }
}
