/** The members of our own classes that lead to a class in the JVM, and so are run there. */
import { MissingDependencyError } from '../../../core/errors';
import { missingClass } from '../../../jvm/class-path';
import { addMembers, findClass, type Implementation } from '../classes';
import { JVM_FLAGS } from '../effects';
import '../library';
import { Named } from '../objects';
import { refuse } from '../refusals';
import { argument, callByName } from './by-name';
import { findJvmClass, realClass } from './lookup';

const FLAGS = JVM_FLAGS.join(' ');
const ZONED = 'java.time.ZonedDateTime';
const DAYS = ['java.time.DayOfWeek getDayOfWeek()', 'java.time.Month getMonth()'];
const OFFSET = 'java.time.OffsetDateTime atOffset(ZoneId)';

const METHODS = {
  'java.time.Instant': [`${ZONED} atZone(ZoneId)`, OFFSET],
  'java.time.LocalDate': [`${ZONED} atStartOfDay(ZoneId)`, ...DAYS],
  'java.time.LocalDateTime': [
    `${ZONED} atZone(ZoneId)`,
    'java.time.LocalTime toLocalTime()',
    OFFSET,
    ...DAYS,
  ],
};

function inJvm(className: string, signature: string): Implementation {
  const [, name] = signature.split(/[ (]/);
  return (self, ...values) => {
    const real = realClass(className) ?? refuse(`the Java class ${className}`);
    const args = values.map((value) => argument(value));
    return callByName(real, name, self, args);
  };
}

for (const [className, signatures] of Object.entries(METHODS)) {
  const methods = signatures.map((one) => [`${FLAGS} ${one}`, inJvm(className, one)] as const);
  addMembers(className, { methods: Object.fromEntries(methods) });
}

/** As in Java, it runs the class's initializers, by which a JDBC driver makes itself known. */
function forName(name: string): unknown {
  if (findClass(name)) {
    return new Named('Class', name);
  }
  const real = findJvmClass(name) && realClass('java.lang.Class');
  if (!real) {
    throw new MissingDependencyError(missingClass(name));
  }
  return callByName(real, 'forName', undefined, [argument(name)]);
}

addMembers('java.lang.Class', { statics: { [`${FLAGS} Class forName(String)`]: forName } });
