import { KettleError } from '../../core/errors';
import type { Connection, Dialect } from '../dialect';
import type { ConnectionSettings } from './settings';

const PLAIN = String.raw`[\p{L}\p{M}\p{N}_$#]+`;
const IS_PLAIN = new RegExp(`^${PLAIN}$`, 'u');

export const sqlFamilyOf = ({ family, sqlFamily = family }: Dialect): string => sqlFamily;

class SavedConnection implements Connection {
  private readonly reserved: ReadonlySet<string>;
  private readonly isQuoted: RegExp;

  constructor(
    readonly settings: ConnectionSettings,
    readonly dialect: Dialect,
  ) {
    const { quote: q, lexis } = dialect;
    const bracketed = lexis.brackets ? String.raw`\[[^\]]+\]|` : '';
    const part = `(?:${q}(?:[^${q}]|${q}${q})+${q}|${bracketed}${PLAIN})`;
    this.isQuoted = new RegExp(`^(?=.*[${q}[])${part}(?:\\.+${part})*$`, 'u');
    this.reserved = new Set(dialect.reservedWords.split(' '));
  }

  get name(): string {
    return this.settings.name;
  }

  get hasBooleans(): boolean {
    return this.isOn('SUPPORTS_BOOLEAN_DATA_TYPE');
  }

  get place(): string {
    const { host, port, database, url } = this.settings;
    return (
      url ?? (host ? `${host}${port ? `:${port}` : ''}/${database.replace(/^[:/]/, '')}` : database)
    );
  }

  isOn(attribute: string, fallback = false): boolean {
    const value = this.settings.attributes[attribute];
    return value === undefined ? fallback : /^(y|true)$/i.test(value);
  }

  quote(given: string): string {
    const { quote, foldsToLowerCase } = this.dialect;
    let name = given;
    if (this.isOn('FORCE_IDENTIFIERS_TO_LOWERCASE')) {
      name = name.toLowerCase();
    } else if (this.isOn('FORCE_IDENTIFIERS_TO_UPPERCASE')) {
      name = name.toUpperCase();
    }
    if (this.isQuoted.test(name)) {
      return name;
    }
    const isReserved = this.reserved.has(name.toUpperCase());
    if (isReserved && !this.isOn('PRESERVE_RESERVED_WORD_CASE', true)) {
      name = foldsToLowerCase ? name.toLowerCase() : name.toUpperCase();
    }
    if (!isReserved && IS_PLAIN.test(name) && !this.isOn('QUOTE_ALL_FIELDS')) {
      return name;
    }
    return quote + name.replaceAll(quote, quote + quote) + quote;
  }

  table(schema: string, name: string): string {
    if (!name) {
      throw new KettleError('no table is named');
    }
    const owner = schema || this.settings.attributes.PREFERRED_SCHEMA_NAME;
    const separator =
      sqlFamilyOf(this.dialect) === 'mssql' && this.isOn('MSSQL_DOUBLE_DECIMAL_SEPARATOR')
        ? '..'
        : '.';
    return owner ? this.quote(owner) + separator + this.quote(name) : this.quote(name);
  }
}

export function connectionOf(settings: ConnectionSettings, dialect: Dialect): Connection {
  return new SavedConnection(settings, dialect);
}

/**
 * The schema, or an empty text, and the name in what `Connection.table` gave. `fold` is for parts
 * without quotes.
 */
export function splitTableName(
  table: string,
  fold = (name: string): string => name,
): [schema: string, name: string] {
  const parts = [...table.matchAll(/(["`])((?:(?!\1).|\1\1)+)\1|\[([^\]]+)\]|[^.]+/gs)].map(
    ([all, quote, quoted, bracketed]) =>
      quote ? quoted.replaceAll(quote + quote, quote) : (bracketed ?? fold(all)),
  );
  return [parts.at(-2) ?? '', parts.at(-1) ?? ''];
}
