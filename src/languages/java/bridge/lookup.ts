/** Finds the classes that we lack in the JVM, which starts only for a name that it is likely to know. */
import { UnsupportedError } from '../../../core/errors';
import { systemProperties } from '../../../core/variables/system-properties';
import { isOnClassPath, missingClass } from '../../../jvm/class-path';
import { whyNoJava } from '../../../jvm/installation';
import { Jvm } from '../../../jvm/jvm';
import { findClass, type JavaClass, setOuterClasses } from '../classes';
import RECORDED from '../data/jdk-classes.json' with { type: 'json' };
import { lacking, refusalAt } from '../refusals';
import type { JvmClass } from './jvm-class';
import { setSharedArrays } from './kept-arrays';
import { Remote } from './remote';

/** The classes of the JDK's commonest packages, as scripts/JdkClasses.java has recorded them. */
const JDK_CLASSES: Readonly<Record<string, string | undefined>> = RECORDED;
const OF_JDK = /^(javax?|jdk|sun|com\.sun|org\.(w3c|xml|ietf))\./;
/** These need a Kettle that runs. Its helpers for texts and XML do not. */
const OF_KETTLE = /^org\.pentaho\.di\.(?!core\.(util|xml)\.)/;
/** A package, and a class that may have others within it. */
const CLASS_NAME = /^((?:[a-z_][\w$]*\.)*)([A-Z][\w$]*)((?:\.[A-Z][\w$]*)*)$/;

const remotes = new WeakMap<Jvm, Remote>();
let latest: Remote | undefined;
/** What has been looked up, for as long as the settings stay the same. */
let known = { settings: {}, classes: new Map<string, JvmClass | undefined>() };

/** False as long as no code can hold an object of the JVM. */
export const isJvmInUse = (): boolean => latest !== undefined;

setSharedArrays(() => (latest?.line.failure ? undefined : latest?.copies));

function remote(): Remote {
  const jvm = Jvm.shared();
  latest = remotes.get(jvm) ?? new Remote(jvm);
  remotes.set(jvm, latest);
  return latest;
}

/** A class of the JVM, also where we have one of that name. */
export function realClass(fullName: string): JvmClass | undefined {
  const working = latest && !latest.line.failure ? latest : remote();
  return OF_KETTLE.test(fullName) ? undefined : working.find(fullName);
}

setOuterClasses({
  find: (type) => realClass(type.replace(/^\./, '')),
  isBelow: ({ name, fullName }: JavaClass, type) =>
    realClass(name === 'SystemProperties' ? 'java.util.Properties' : fullName)?.isA(type) ?? false,
});

function mayExist(fullName: string): boolean {
  const [, folder = '', outer, inner] = CLASS_NAME.exec(fullName) ?? [];
  if (!outer || OF_KETTLE.test(fullName) || findClass(folder + outer)) {
    return false;
  }
  const recorded = JDK_CLASSES[folder.slice(0, -1)];
  if (recorded) {
    return recorded.split(' ').includes(outer);
  }
  return OF_JDK.test(folder) || isOnClassPath(folder + outer + inner.replaceAll('.', '$'));
}

/** For a name that is not among our classes. Undefined also where there is no Java. */
export function findJvmClass(fullName: string): JvmClass | undefined {
  const settings = systemProperties.snapshot;
  if (known.settings !== settings || (known.classes.size > 0 && latest?.line.failure)) {
    known = { settings, classes: new Map() };
  }
  if (!known.classes.has(fullName)) {
    const isLikely = mayExist(fullName) && !whyNoJava();
    known.classes.set(fullName, isLikely ? remote().find(fullName) : undefined);
  }
  return known.classes.get(fullName);
}

/**
 * The refusal of a class that neither we nor the JVM have. `candidates` are the full names that it
 * may have, where it is imported.
 */
export function classRefusal(
  name: string,
  place: string | undefined,
  candidates: readonly string[] = [name],
): UnsupportedError {
  const isOwn = (full: string): boolean =>
    /\.[A-Z]/.test(full) && !OF_JDK.test(full) && !full.startsWith('org.pentaho.di.');
  const noJava = whyNoJava();
  const isWanted = candidates.some((full) => isOwn(full) || (noJava && mayExist(full)));
  const lack = noJava ? `the Java class ${name} is not built in, so ${noJava}` : missingClass(name);
  const reason = isWanted
    ? `${lack}; a plugin can also add the class (docs/plugins.md)`
    : lacking(`the Java class ${name}`);
  const details = { jvmClass: isWanted ? name : undefined };
  return place ? refusalAt(place, reason, details) : new UnsupportedError(reason, details);
}
