/** Turns the options that adapt a project to its site into system properties. */
import fs from 'node:fs';
import path from 'node:path';
import { KettleError, messageOf, quote } from '../core/errors';
import { addPathRules } from '../core/files/path-map';
import { charset } from '../core/values/charset';
import { hideSecret } from '../core/log/secrets';
import { Decoding } from '../core/values/decode';
import { loadEnvironment, setProperties } from '../core/variables/environment';
import { noteFlaws, readSettings } from '../core/variables/settings-file';
import { systemProperties } from '../core/variables/system-properties';
import { pluginFolders } from '../library/plugins/folders';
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
  return {
    'user.language': language.toLowerCase(),
    'user.country': country.toUpperCase(),
    PAN_LOCALE: `${language.toLowerCase()}_${country.toUpperCase()}`,
  };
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
    throw new KettleError(`-${option}: ${messageOf(error)}`, { cause: error });
  }
}

function decodeSecret(file: string): string {
  const decoding = new Decoding(charset());
  const text = decoding.whole(fs.readFileSync(file));
  if (decoding.badByteIn(text) >= 0) {
    throw new KettleError(
      `${file} is not ${decoding.encodingName}; name its encoding with -charset`,
    );
  }
  return text;
}

function secretsOf(line: CommandLine): [string, string][] {
  const inFolders = line.values('secrets').flatMap((folder) =>
    fs
      .readdirSync(folder)
      .map((name): [string, string] => [name, path.join(folder, name)])
      .filter(([name, file]) => !name.startsWith('.') && fs.statSync(file).isFile()),
  );
  const contentOf = (file: string): string => decodeSecret(file).replace(/\r?\n$/, '');
  return [...inFolders, ...line.pairs('secret')].map(([name, file]) => [
    name,
    hideSecret(contentOf(file)),
  ]);
}

export function loadSite(line: CommandLine): void {
  const given = Object.entries(PROPERTIES).filter(([option]) => line.has(option));
  const plugins = line.values('plugins').map((folder) => path.resolve(folder));
  const jars = line.values('kettlelib').map((folder) => path.resolve(folder));
  // It refuses a mistyped folder.
  jars.forEach((folder) => reading('kettlelib', () => fs.readdirSync(folder)));
  loadEnvironment(process.env, {
    ...Object.fromEntries(given.map(([option, property]) => [property, line.value(option)])),
    ...(plugins.length > 0 && { PAN_PLUGINS: plugins.join(path.delimiter) }),
    ...(jars.length > 0 && { PAN_KETTLE_LIB: jars.join(path.delimiter) }),
    ...(line.has('locale') && localeProperties(line.value('locale'))),
  });
  // It refuses a mistyped folder.
  pluginFolders();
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
    const bytes = reading('paramfile', () => fs.readFileSync(file));
    const { values, flaws } = readSettings(bytes, file, charset());
    setProperties(values, '-paramfile');
    noteFlaws(flaws.map((flaw) => [flaw.name, flaw]));
  }
  setProperties(
    reading('secret', () => secretsOf(line)),
    '-secret',
  );
}
