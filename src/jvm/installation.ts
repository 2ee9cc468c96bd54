/** Finds Java, and compiles the bridge in java/ once for each version of its source. */
import type * as ChildProcess from 'node:child_process';
import type * as Crypto from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { KettleError, messageOf, MissingDependencyError } from '../core/errors';
import { installedFile } from '../core/installed-file';
import { requirePackage } from '../core/require-package';
import { systemProperties } from '../core/variables/system-properties';

const SOURCES = installedFile('java');
const SUFFIX = process.platform === 'win32' ? '.exe' : '';
const INSTALL = 'install a JDK, version 8 or later (on Debian: default-jdk-headless)';

// Every script step loads this file, and few need these.
export const childProcesses = (): typeof ChildProcess => requirePackage('node:child_process');
export const crypto = (): typeof Crypto => requirePackage('node:crypto');

/** From kettle.properties, -D or the environment. */
export function javaSetting(name: string): string {
  return systemProperties.get(name) || process.env[name] || '';
}

const onPath = (name: string): string[] =>
  (process.env.PATH ?? '').split(path.delimiter).map((folder) => path.join(folder, name + SUFFIX));

export function findJava(): string {
  const binary = (home: string): string => path.join(home, 'bin', `java${SUFFIX}`);
  const chosen = javaSetting('PAN_JAVA_HOME');
  const homes = ['PENTAHO_JAVA_HOME', 'JAVA_HOME'].map(javaSetting).filter(Boolean);
  const java = (chosen ? [binary(chosen)] : [...homes.map(binary), ...onPath('java')]).find(
    fs.existsSync,
  );
  if (java) {
    return java;
  }
  throw new MissingDependencyError(
    chosen
      ? `it needs Java, but PAN_JAVA_HOME names ${chosen}, which has no bin/java`
      : `it needs Java, which is not on the PATH; ${INSTALL}, or name its folder in PAN_JAVA_HOME`,
  );
}

function sourceFiles(): string[] {
  return fs
    .readdirSync(SOURCES)
    .filter((name) => name.endsWith('.java'))
    .sort()
    .map((name) => path.join(SOURCES, name));
}

function cacheFolder(): string {
  const hash = crypto().createHash('sha256');
  for (const file of sourceFiles()) {
    hash.update(fs.readFileSync(file));
  }
  const caches = process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache');
  const root = javaSetting('PAN_JAVA_CACHE') || path.join(caches, 'pan-kitchen');
  return path.resolve(root, `bridge-${hash.digest('hex').slice(0, 16)}`);
}

/** Some JREs have the compiler's module, but not its command. */
function findCompiler(java: string): string[] {
  const home = path.resolve(fs.realpathSync(java), '../..');
  const release = path.join(home, 'release');
  if (fs.existsSync(release) && /\bjdk\.compiler\b/.test(fs.readFileSync(release, 'latin1'))) {
    return [java, '-m', 'jdk.compiler/com.sun.tools.javac.Main'];
  }
  const near = ['bin', '../bin'].map((folder) => path.join(home, folder, `javac${SUFFIX}`));
  const javac = [...near, ...onPath('javac')].find(fs.existsSync);
  if (javac) {
    return [javac];
  }
  throw new MissingDependencyError(
    `${java} is only a JRE, which cannot compile the Java bridge; ${INSTALL}, ` +
      `or copy ${cacheFolder()} from a machine that has one`,
  );
}

/** What is missing for the bridge to run. Nothing is started. */
export function whyNoJava(): string | undefined {
  try {
    const java = findJava();
    if (!fs.existsSync(cacheFolder())) {
      findCompiler(java);
    }
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/**
 * Without a cache that can be written, such as in a read-only container, the classes last as long
 * as this process.
 */
function workFolder(cache: string): { folder: string; isKept: boolean } {
  try {
    fs.mkdirSync(path.dirname(cache), { recursive: true });
    return { folder: fs.mkdtempSync(`${cache}-`), isKept: true };
  } catch {
    return { folder: fs.mkdtempSync(path.join(os.tmpdir(), 'pan-bridge-')), isKept: false };
  }
}

/** The folder with the bridge's classes. */
export function compiledBridge(java: string): string {
  const cache = cacheFolder();
  if (fs.existsSync(cache)) {
    return cache;
  }
  const [compiler, ...flags] = findCompiler(java);
  const { folder, isKept } = workFolder(cache);
  process.once('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  const args = [
    ...flags,
    '-nowarn',
    '-source',
    '8',
    '-target',
    '8',
    '-cp',
    folder,
    '-d',
    folder,
    ...sourceFiles(),
  ];
  const { status, stderr, error } = childProcesses().spawnSync(compiler, args, {
    windowsHide: true,
  });
  if (status !== 0) {
    throw new KettleError(
      `${compiler} cannot compile the Java bridge: ${error?.message ?? String(stderr)}`,
    );
  }
  if (!isKept) {
    return folder;
  }
  fs.chmodSync(folder, 0o755);
  try {
    fs.renameSync(folder, cache);
  } catch {
    // Another process was quicker.
  }
  return fs.existsSync(cache) ? cache : folder;
}
