import { hideSecret } from '../../core/log/secrets';
import { expanded, list, readOptions, secret, text } from '../../core/model/options';
import type { XmlNode } from '../../core/model/xml';
import { toInt } from '../../core/values/java-text';
import { decryptPassword } from '../../core/variables/passwords';
import type { Variables } from '../../core/variables/variables';

/** Where a database is and who logs in. A URL says as much. */
export interface Address {
  /**
   * Kettle's id in capitals, such as `POSTGRESQL`; `GENERIC` for a JDBC URL that no built-in driver
   * serves.
   */
  readonly type: string;
  readonly host: string;
  readonly port: number | undefined;
  readonly database: string;
  readonly user: string;
  readonly password: string;
  /** The JDBC driver's options. */
  readonly options: Readonly<Record<string, string>>;
  /** The JDBC URL of a generic connection. */
  readonly url?: string;
  /** The JDBC URL that the other parts were read from. */
  readonly readFrom?: string;
}

/** A `<connection>` with its variables replaced. */
export interface ConnectionSettings extends Address {
  readonly name: string;
  /** `NATIVE`, `ODBC`, `OCI` or `JNDI`. */
  readonly access: string;
  /** Informix's server name. */
  readonly serverName: string;
  readonly dataTablespace: string;
  readonly indexTablespace: string;
  /** By code, such as `SQL_CONNECT`. */
  readonly attributes: Readonly<Record<string, string | undefined>>;
}

const connectionOptions = {
  name: text('name'),
  type: text('type'),
  access: text('access', { default: 'Native' }),
  host: expanded('server'),
  port: expanded('port'),
  database: expanded('database'),
  user: expanded('username'),
  password: secret('password'),
  serverName: expanded('servername'),
  dataTablespace: expanded('data_tablespace'),
  indexTablespace: expanded('index_tablespace'),
  attributes: list('attributes/attribute', { code: text('code'), value: expanded('attribute') }),
};

/** Spoon saves this for an option that has no value. */
const EMPTY_OPTION = '><EMPTY><';

export function portOf(text: string | undefined): number | undefined {
  const port = toInt(text?.trim(), 0);
  return port > 0 ? port : undefined;
}

export function readConnection(node: XmlNode, variables: Variables): ConnectionSettings {
  const saved = readOptions(connectionOptions, node, variables);
  const type = saved.type.toUpperCase();
  const attributes: Record<string, string | undefined> = {};
  const options: Record<string, string> = {};
  const prefix = `EXTRA_OPTION_${type}.`;
  for (const { code, value } of saved.attributes) {
    if (value === '' || value === EMPTY_OPTION) {
      continue;
    }
    const plain = /password|SecretKey/i.test(code) ? hideSecret(decryptPassword(value)) : value;
    if (code.toUpperCase().startsWith(prefix)) {
      options[code.slice(prefix.length)] = plain;
    } else {
      attributes[code] = plain;
    }
  }
  const port = portOf(attributes.PORT_NUMBER ?? saved.port);
  return { ...saved, type, access: saved.access.toUpperCase(), port, attributes, options };
}
