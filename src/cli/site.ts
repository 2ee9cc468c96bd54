/** Turns the options that adapt a project to its site into system properties. */
import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import path from 'node:path';
import { KettleError, messageOf, quote } from '../core/errors';
import { addPathRules } from '../core/files/path-map';
import { charset, decodeFile, LATIN1, UTF8 } from '../core/values/charset';
import { hideSecret } from '../core/log/secrets';
import { loadEnvironment, setProperties } from '../core/variables/environment';
import { parseProperties } from '../core/variables/properties';
import { systemProperties } from '../core/variables/system-properties';
import type { CommandLine } from './command-line';

/** The options that are other names for system properties. */
const PROPERTIES = {
  maxloglines: 'KETTLE_MAX_LOG_SIZE_IN_LINES',
  maxlogtimeout: 'KETTLE_MAX_LOG_TIMEOUT_IN_MINUTES',
  timezone: 'user.timezone',
  charset: 'file.encoding',
};

function localeProperties(given: string): Record<string, string> {
  const [, language, country = ''] =
    /^([a-z]{2,3})(?:[_-]([a-z]{2}))?(?:\..*)?$/i.exec(given) ?? [];
  if (!language) {
    throw new KettleError(`-locale needs a name such as de_DE, not ${quote(given)}`);
  }
  return { 'user.language': language.toLowerCase(), 'user.country': country.toUpperCase() };
}

/** Java takes an unknown zone for GMT, which nobody means on a command line. */
function requireZone(name: string): void {
  try {
    if (!/^GMT[+-]\d\d?(:?\d\d)?$/.test(name)) {
      new Intl.DateTimeFormat('en', { timeZone: name });
    }
  } catch {
    throw new KettleError(`-timezone needs a zone such as Europe/Berlin, not ${quote(name)}`);
  }
}

function reading<T>(option: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new KettleError(`-${option}: ${messageOf(error)}`);
  }
}

function textOf(file: string): string {
  const bytes = fs.readFileSync(file);
  return decodeFile(bytes, isUtf8(bytes) ? UTF8 : LATIN1);
}

function secretsOf(line: CommandLine): [string, string][] {
  const inFolders = line.values('secrets').flatMap((folder) =>
    fs
      .readdirSync(folder)
      .map((name): [string, string] => [name, path.join(folder, name)])
      .filter(([name, file]) => !name.startsWith('.') && fs.statSync(file).isFile()),
  );
  const contentOf = (file: string): string => textOf(file).replace(/\r?\n$/, '');
  return [...inFolders, ...line.pairs('secret')].map(([name, file]) => [
    name,
    hideSecret(contentOf(file)),
  ]);
}

/** Gives what is doubtful. */
export function loadSite(line: CommandLine): string[] {
  const given = Object.entries(PROPERTIES).filter(([option]) => line.has(option));
  const doubts = loadEnvironment(process.env, {
    ...Object.fromEntries(given.map(([option, property]) => [property, line.value(option)])),
    ...(line.has('locale') && localeProperties(line.value('locale'))),
  });
  addPathRules(line.pairs('pathmap'));
  if (line.has('timezone')) {
    requireZone(line.value('timezone'));
  }
  if (line.has('charset')) {
    charset(line.value('charset'));
  }
  if (line.isOn('env')) {
    const unset = Object.entries(process.env).filter(([name]) => !systemProperties.has(name));
    setProperties(
      unset.map(([name, value = '']) => [name, value]),
      '-env',
    );
  }
  for (const file of line.values('paramfile')) {
    setProperties(
      reading('paramfile', () => parseProperties(textOf(file))),
      '-paramfile',
    );
  }
  setProperties(
    reading('secret', () => secretsOf(line)),
    '-secret',
  );
  if (doubts.length > 0 && line.isOn('strict')) {
    throw new KettleError(`${doubts[0]} (refused because of -strict)`);
  }
  return doubts;
}
