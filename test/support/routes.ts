/** The databases that are reached through a child JVM, with Debian's jars, and through ODBC. */
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { Jvm } from '../../src/jvm/jvm';
import { hasCommand } from './needs';

export const jar = (name: string): string => `/usr/share/java/${name}.jar`;
export const hasJar = (name: string): boolean => hasCommand('javac') && fs.existsSync(jar(name));
export const stopJava = (): Promise<void> => Jvm.stopAll();

process.env.PAN_JAVA_CLASSPATH = ['h2', 'hsqldb', 'derby'].map(jar).join(path.delimiter);
// These JVMs live for seconds, too short to gain from the optimising compiler.
process.env.PAN_JAVA_OPTIONS = '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC';

function hasOdbc(): boolean {
  try {
    createRequire(`${process.cwd()}/package.json`).resolve('odbc');
    return fs.readFileSync('/etc/odbcinst.ini', 'utf8').includes('[SQLite3]');
  } catch {
    return false;
  }
}

const inJava = (name: string, url: string, leftOut?: RegExp) => ({
  leftOut,
  whyLeftOut: 'too slow here; H2 runs it',
  needs: `a JDK and ${jar(name)}`,
  isPresent: hasJar(name),
  url: () => url,
});

const SLOW = /^groups of rows|^unique connections|not hang$/;

/** `leftOut` matches the tests of the common suite that do not run there. */
export const ROUTED = {
  h2: inJava('h2', 'jdbc:h2:mem:test;DB_CLOSE_DELAY=-1;LOCK_TIMEOUT=20000'),
  hsqldb: inJava('hsqldb', 'jdbc:hsqldb:mem:test;hsqldb.tx=mvcc', SLOW),
  derby: inJava('derby', 'jdbc:derby:memory:test;create=true', SLOW),
  odbc: {
    whyLeftOut: 'SQLite has no exact decimals, and ODBC tells of neither savepoints nor indexes',
    leftOut:
      /^values come back|^a failure names its row|^Get table names|^the statements for a table/,
    needs: 'the package odbc and libsqliteodbc',
    isPresent: hasOdbc(),
    url: (dir: string) =>
      `jdbc:odbc:Driver=SQLite3;Database=${dir}/odbc.db;BigInt=1;SyncPragma=OFF`,
  },
};

export type Routed = keyof typeof ROUTED;
export const isRouted = (kind: string): kind is Routed => kind in ROUTED;
