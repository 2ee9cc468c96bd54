/** The users' own jars. */
import fs from 'node:fs';
import path from 'node:path';
import { kettleFolder } from '../core/variables/environment';
import { javaSetting, whyNoJava } from './installation';

/** What must be on the class path. */
export interface Library {
  /** For messages, such as `the H2 JDBC driver (h2.jar)`. */
  readonly title: string;
  /**
   * One of these is enough. Without any, it cannot be told in advance whether the library is there.
   */
  readonly classes: readonly string[];
}

const END_OF_DIRECTORY = Buffer.from('PK\x05\x06');
/** How many bytes before an entry's name its length stands. */
const LENGTH_BEFORE_NAME = 18;
const MOST_TRAILER_BYTES = 66_000;

const isJar = (name: string): boolean => /\.(jar|zip)$/i.test(name);

function places(): string[] {
  const named = javaSetting('PAN_JAVA_CLASSPATH').split(path.delimiter).filter(Boolean);
  const all = named.length > 0 ? named : [path.join(kettleFolder(), 'lib')];
  const ofKettle = javaSetting('PAN_KETTLE_LIB').split(path.delimiter).filter(Boolean);
  return [...all, ...ofKettle].map((place) => path.resolve(place.replace(/\*$/, '')));
}

/** A folder stands for its jars, and for itself, as some drivers look for a licence file. */
export function classPath(): string[] {
  return places().flatMap((place) => (isJar(place) ? [place] : [place, path.join(place, '*')]));
}

/** A jar ends with the names of its entries. */
function directoryOf(jar: string): Buffer {
  const file = fs.openSync(jar, 'r');
  try {
    const { size } = fs.fstatSync(file);
    const tail = (length: number): Buffer => {
      const bytes = Buffer.alloc(Math.min(length, size));
      fs.readSync(file, bytes, 0, bytes.length, size - bytes.length);
      return bytes;
    };
    const trailer = tail(MOST_TRAILER_BYTES);
    return tail(
      trailer.readUInt32LE(trailer.lastIndexOf(END_OF_DIRECTORY) + 12) + MOST_TRAILER_BYTES,
    );
  } finally {
    fs.closeSync(file);
  }
}

function lists(directory: Buffer, entry: string): boolean {
  const length = Buffer.byteLength(entry);
  for (let at = directory.indexOf(entry); at >= 0; at = directory.indexOf(entry, at + 1)) {
    // Otherwise it is only a part of a name.
    if (at >= LENGTH_BEFORE_NAME && directory.readUInt16LE(at - LENGTH_BEFORE_NAME) === length) {
      return true;
    }
  }
  return false;
}

function holds(place: string, entry: string): boolean {
  try {
    if (isJar(place)) {
      return lists(directoryOf(place), entry);
    }
    if (fs.existsSync(path.join(place, entry))) {
      return true;
    }
    return fs
      .readdirSync(place)
      .some((name) => isJar(name) && holds(path.join(place, name), entry));
  } catch {
    // Java passes over what it cannot read, too.
    return false;
  }
}

/** Whether a jar has the class, told without Java. */
export function isOnClassPath(className: string): boolean {
  return places().some((place) => holds(place, `${className.replaceAll('.', '/')}.class`));
}

export function missingClass(name: string): string {
  return (
    `the Java class ${name} is neither in the JDK nor in a jar in ${places().join(', ')}; ` +
    'name its jar in PAN_JAVA_CLASSPATH, or its folder with -kettlelib'
  );
}

/** Says what to install and where. `absent` is the class that Java did not find. */
export function missingLibrary({ title, classes }: Library, absent?: string): string {
  const isHelper = absent && absent !== 'java.sql.Driver' && !classes.includes(absent);
  const name = isHelper ? absent : classes[0];
  const what = isHelper ? `a library that ${title} uses` : title;
  const advice = javaSetting('PAN_JAVA_CLASSPATH')
    ? 'add its jar to PAN_JAVA_CLASSPATH'
    : 'put its jar there, or name the jar or its folder in PAN_JAVA_CLASSPATH';
  const wanted = name ? `the class ${name}` : 'one';
  return `it needs ${what}, but no jar in ${places().join(', ')} has ${wanted}; ${advice}`;
}

/** What keeps the library from being used, as far as files tell. */
export function whyUnavailable(library: Library): string | undefined {
  const lack = whyNoJava();
  if (lack) {
    return lack;
  }
  const entries = library.classes.map((name) => `${name.replaceAll('.', '/')}.class`);
  const wanted = entries.length > 0 ? entries : ['META-INF/services/java.sql.Driver'];
  return wanted.some((entry) => places().some((place) => holds(place, entry)))
    ? undefined
    : missingLibrary(library);
}
