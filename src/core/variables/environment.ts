import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { codeOf, KettleError, messageOf } from '../errors';
import { hideIfSecret } from '../log/secrets';
import { KETTLE_BUILD_DATE, KETTLE_VERSION } from '../version';
import { type Flaw, flawedSettings, noteFlaws, readSettings } from './settings-file';
import { systemProperties } from './system-properties';
import { Variables } from './variables';

/** What Kettle shows for these outside a step, a job or a cluster. */
const PLACEHOLDERS = {
  'Internal.Kettle.Version': KETTLE_VERSION,
  'Internal.Kettle.Build.Version': KETTLE_VERSION,
  'Internal.Kettle.Build.Date': KETTLE_BUILD_DATE,
  'Internal.Cluster.Size': '1',
  'Internal.Slave.Transformation.Number': '0',
  'Internal.Slave.Server.Name': 'slave-trans-name',
  'Internal.Step.CopyNr': '0',
  'Internal.Step.Name': 'step-name',
  'Internal.Step.Partition.ID': 'partition-id',
  'Internal.Step.Partition.Number': '0',
  'Internal.Step.Unique.Count': '1',
  'Internal.Step.Unique.Number': '0',
  'Internal.Job.Name': 'Parent Job Name',
  'Internal.Job.Filename.Name': 'Parent Job Filename',
  'Internal.Job.Filename.Directory': 'Parent Job File Directory',
  'Internal.Job.Repository.Directory': 'Parent Job Repository Directory',
};

function account(): { readonly username: string; readonly homedir: string } {
  try {
    return { username: os.userInfo().username, homedir: os.homedir() };
  } catch {
    // A container may run under an id that has no account.
    return { username: '?', homedir: process.env.HOME ?? '?' };
  }
}

function javaProperties(env: NodeJS.ProcessEnv): Record<string, string> {
  const [, language = 'en', country = 'US'] =
    /^([a-z]{2})_([A-Z]{2})/.exec(env.LC_ALL || env.LC_MESSAGES || env.LANG || '') ?? [];
  const { username, homedir } = account();
  const javaHome = env.PENTAHO_JAVA_HOME || env.JAVA_HOME || env.JRE_HOME;
  return {
    ...(javaHome && { 'java.home': javaHome }),
    'user.dir': process.cwd(),
    'user.home': homedir,
    'user.name': username,
    'user.language': language,
    'user.country': country,
    'java.io.tmpdir': os.tmpdir(),
    'java.version': '1.8.0',
    'file.encoding': 'UTF-8',
    'file.separator': path.sep,
    'path.separator': path.delimiter,
    'line.separator': os.EOL,
    'os.name': { win32: 'Windows 10', darwin: 'Mac OS X' }[process.platform as string] ?? os.type(),
    'os.arch': { x64: 'amd64', arm64: 'aarch64' }[process.arch as string] ?? process.arch,
    'os.version': os.release(),
  };
}

/** The `-Dname=value` words of the options that Kettle's start scripts hand to Java. */
function definedProperties(options: string): [string, string][] {
  const words = options.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.flatMap((word) => {
    const match = /^-D([^=]+)=?(.*)$/s.exec(word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
    return match ? [[match[1], match[2]]] : [];
  });
}

/** The folder with kettle.properties, shared.xml and repositories.xml. */
export function kettleFolder(): string {
  return path.join(
    systemProperties.get('KETTLE_HOME') || (systemProperties.get('user.home') ?? ''),
    '.kettle',
  );
}

function readKettleFile(name: string): Buffer {
  const file = path.join(kettleFolder(), name);
  try {
    return fs.readFileSync(file);
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') {
      return Buffer.alloc(0);
    }
    throw new KettleError(`${file} cannot be read: ${messageOf(error)}`, { cause: error });
  }
}

/**
 * The run's locale, if that is not the system's: Spoon's choice of language. Without one, Kettle
 * takes the American for any German locale.
 */
function chosenLocale(): string | undefined {
  const choice = readKettleFile('.languageChoice');
  if (choice.length > 0) {
    return readSettings(choice, '.languageChoice').values.get('LocaleDefault');
  }
  return systemProperties.get('user.language') === 'de' ? 'en_US' : undefined;
}

/** The environment variables that Kettle's start scripts turn into properties. */
const PASSED_ON = [
  'KETTLE_HOME',
  'KETTLE_REPOSITORY',
  'KETTLE_USER',
  'KETTLE_PASSWORD',
  'KETTLE_JNDI_ROOT',
  'KETTLE_LOG_SIZE_LIMIT',
];

/** The cluster's key is read where it is needed, so that it never becomes a variable. */
const OUR_SETTING = /^PAN_(?!CLUSTER_KEY$)/;

export type PropertySource =
  | 'built in'
  | 'environment'
  | '-D'
  | 'command line'
  | 'kettle.properties'
  | '-env'
  | '-paramfile'
  | '-secret';

const sources = new Map<string, PropertySource>();

/** Where a system property came from. */
export function sourceOf(name: string): PropertySource | undefined {
  return sources.get(name);
}

export function setProperties(
  values: Iterable<readonly [string, string]>,
  source: PropertySource,
): void {
  for (const [name, value] of values) {
    hideIfSecret(name, value);
    systemProperties.set(name, value);
    sources.set(name, source);
  }
}

/**
 * Fills the system properties. `overrides` outrank -D options, which outrank kettle.properties.
 */
export function loadEnvironment(
  env: NodeJS.ProcessEnv = process.env,
  overrides: Readonly<Record<string, string>> = {},
): void {
  systemProperties.clear();
  flawedSettings.clear();
  sources.clear();
  setProperties(Object.entries(javaProperties(env)), 'built in');
  setProperties(
    Object.keys(env)
      .filter((name) => PASSED_ON.includes(name) || OUR_SETTING.test(name))
      .flatMap((name): [string, string][] => (env[name] ? [[name, env[name]]] : [])),
    'environment',
  );
  setProperties(
    definedProperties(
      `${env.JAVA_TOOL_OPTIONS ?? ''} ${env.OPT ?? ''} ${env.PENTAHO_DI_JAVA_OPTIONS ?? ''}`,
    ),
    '-D',
  );
  setProperties(Object.entries(overrides), 'command line');
  const { values, flaws } = readSettings(readKettleFile('kettle.properties'), 'kettle.properties');
  const stored = [...values].filter(([name]) => !systemProperties.get(name));
  const variables = new Variables(stored);
  const expanded = stored.map(([name, value]) => [name, variables.expand(value)] as const);
  const inKettle = new Variables([
    ...stored,
    ...flaws.map(({ name, kettlesValue }) => [name, kettlesValue] as const),
  ]);
  // A setting that is made from a flawed one has its flaw.
  const flawed = expanded.flatMap(([name, value]): [string, Flaw][] => {
    const found = flaws.filter((one) => value.includes(variables.expand(one.value)));
    const flaw = found.find(({ kind }) => kind !== 'other letters') ?? found.at(0);
    return flaw
      ? [[name, { ...flaw, value, kettlesValue: inKettle.expand(inKettle.get(name) ?? '') }]]
      : [];
  });
  setProperties(expanded, 'kettle.properties');
  setProperties(Object.entries(PLACEHOLDERS), 'built in');
  const locale = !systemProperties.get('PAN_LOCALE') && chosenLocale();
  if (locale) {
    setProperties([['PAN_LOCALE', locale]], 'built in');
  }
  noteFlaws(flawed);
}

/** For the library, whose user need not call `configure`. */
export function ensureEnvironment(): void {
  if (systemProperties.size === 0) {
    loadEnvironment();
  }
}
