/** The setting that sends a connection through the user's JDBC driver in the place of ours. */
import { UnsupportedError } from '../../core/errors';
import { sameName } from '../../core/names';
import { systemProperties } from '../../core/variables/system-properties';
import type { ConnectionSettings } from './settings';

export const JDBC_SETTING = 'PAN_JDBC_CONNECTIONS';

export function wantsJdbc({ name }: ConnectionSettings): boolean {
  const names = systemProperties.get(JDBC_SETTING) || process.env[JDBC_SETTING] || '';
  return names.split(',').some((one) => one.trim() === '*' || sameName(one.trim(), name));
}

export function jdbcAdvice({ name }: ConnectionSettings): string {
  return `to use the vendor's JDBC driver, set ${JDBC_SETTING}=${name} (see docs/other-databases.md)`;
}

/** The refusal of what only the vendor's driver can do. */
export function needsJdbc(
  settings: ConnectionSettings,
  what: string,
  cause?: unknown,
): UnsupportedError {
  const message = `the built-in driver does not support ${what}; ${jdbcAdvice(settings)}`;
  return new UnsupportedError(message, { cause });
}
