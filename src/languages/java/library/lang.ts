/** Object, System and the exceptions. */
import { EOL } from 'node:os';
import { messageOf } from '../../../core/errors';
import { printers } from '../../../core/log/console';
import { now } from '../../../core/values/clock';
import { systemProperties } from '../../../core/variables/system-properties';
import { classOf, defineClass, holding } from '../classes';
import {
  compare,
  equals,
  hashCode,
  isNamed,
  JavaException,
  Named,
  raise,
  toText,
} from '../objects';
import { PROPERTY_STATICS } from './system-properties';

declare module '../signature' {
  interface JavaTypes {
    Throwable: JavaException;
    Class: Named;
  }
}

defineClass('java.lang.Object', {
  pure: true,
  constructors: { '()': () => ({}) },
  methods: {
    'String toString()': toText,
    'boolean equals(Object)': equals,
    'int hashCode()': hashCode,
    'Class getClass()': (self) => new Named('Class', classOf(self).fullName),
  },
});
defineClass('java.lang.Comparable', { pure: true, methods: { 'int compareTo(Object)': compare } });
defineClass('java.lang.Class', {
  is: isNamed('Class'),
  pure: true,
  methods: {
    'String getName()': ({ id }) => id,
    'String getSimpleName()': ({ id }) => id.slice(id.lastIndexOf('.') + 1),
    'String toString()': ({ id }) => `class ${id}`,
  },
});

defineClass('java.lang.Throwable', {
  is: holding<JavaException>(),
  methods: {
    'String getMessage()': ({ detail }) => detail,
    'String getLocalizedMessage()': ({ detail }) => detail,
    'Throwable getCause()': ({ cause }) => (cause instanceof JavaException ? cause : null),
    'void printStackTrace()': (self) => printers.stderr(toText(self) + EOL),
  },
});

/** Each class with those that extend it. */
const EXCEPTIONS = {
  Throwable: ['java.lang.Exception', 'java.lang.Error'],
  Exception: [
    'java.lang.RuntimeException',
    'java.lang.InterruptedException',
    'java.io.IOException',
    'java.text.ParseException',
    'java.sql.SQLException',
    'java.security.NoSuchAlgorithmException',
    'java.security.InvalidKeyException',
    'org.pentaho.di.core.exception.KettleException',
  ],
  RuntimeException: [
    'java.lang.IllegalArgumentException',
    'java.lang.IllegalStateException',
    'java.lang.NullPointerException',
    'java.lang.ArithmeticException',
    'java.lang.ClassCastException',
    'java.lang.IndexOutOfBoundsException',
    'java.lang.UnsupportedOperationException',
    'java.util.NoSuchElementException',
    'java.time.DateTimeException',
    'com.google.gson.JsonParseException',
  ],
  JsonParseException: ['com.google.gson.JsonSyntaxException'],
  DateTimeException: ['java.time.format.DateTimeParseException'],
  IllegalArgumentException: [
    'java.lang.NumberFormatException',
    'java.util.regex.PatternSyntaxException',
  ],
  IndexOutOfBoundsException: [
    'java.lang.ArrayIndexOutOfBoundsException',
    'java.lang.StringIndexOutOfBoundsException',
  ],
  IOException: ['java.io.FileNotFoundException', 'java.io.UnsupportedEncodingException'],
  KettleException: ['Step', 'Value', 'File', 'Database'].map(
    (kind) => `org.pentaho.di.core.exception.Kettle${kind}Exception`,
  ),
};

for (const [parent, children] of Object.entries(EXCEPTIONS)) {
  for (const fullName of children) {
    const type = fullName.slice(fullName.lastIndexOf('.') + 1);
    defineClass(fullName, {
      aliases: type === 'ParseException' ? ['org.json.simple.parser.ParseException'] : [],
      extends: [parent],
      is: (value): value is JavaException => value instanceof JavaException && value.type === type,
      constructors: {
        '()': () => new JavaException(type),
        '(String)': (message) => new JavaException(type, message),
        '(Throwable)': (cause) => new JavaException(type, messageOf(cause), cause),
        '(String,Throwable)': (message, cause) => new JavaException(type, message, cause),
      },
    });
  }
}

function print({ id }: Named, text: string): void {
  printers[id === 'out' ? 'stdout' : 'stderr'](text);
}

defineClass('java.io.PrintStream', {
  is: isNamed('PrintStream'),
  methods: {
    'void print(Object)': (self, value) => print(self, toText(value)),
    'void println(Object)': (self, value) => print(self, toText(value) + EOL),
    'void println()': (self) => print(self, EOL),
    'void flush()': () => undefined,
  },
});

defineClass('java.lang.System', {
  constants: {
    'PrintStream out': new Named('PrintStream', 'out'),
    'PrintStream err': new Named('PrintStream', 'err'),
  },
  statics: {
    'long currentTimeMillis()': now,
    'long nanoTime()': () => Number(process.hrtime.bigint()),
    'String lineSeparator()': () => EOL,
    'String getenv(String)': (name) => process.env[name] ?? null,
    'String getProperty(String)': (name) => systemProperties.get(name) ?? null,
    'String getProperty(String,String)': (name, fallback) => systemProperties.get(name) ?? fallback,
    'sets String setProperty(String,String)': (name, value) => {
      const before = systemProperties.get(name) ?? null;
      systemProperties.set(name, value);
      return before;
    },
    ...PROPERTY_STATICS,
    'void gc()': () => undefined,
    'void arraycopy(Object,int,Object,int,int)': (source, from, target, to, length) => {
      const items = (source as unknown[]).slice(from, from + length);
      const into = target as unknown[];
      if (from < 0 || to < 0 || items.length !== length || to + length > into.length) {
        raise('ArrayIndexOutOfBoundsException');
      }
      items.forEach((item, at) => (into[to + at] = item));
    },
  },
});

defineClass('java.util.Objects', {
  pure: true,
  statics: {
    'boolean equals(Object,Object)': equals,
    'boolean isNull(Object)': (value) => value === null,
    'boolean nonNull(Object)': (value) => value !== null,
    'int hashCode(Object)': hashCode,
    'String toString(Object)': toText,
    'String toString(Object,String)': (value, fallback) =>
      value === null ? fallback : toText(value),
  },
});

defineClass('java.lang.Thread', {
  is: isNamed('Thread'),
  statics: {
    'Thread currentThread()': () => new Named('Thread', 'Thread'),
    'void sleep(long)': function* (millis) {
      yield Number(millis);
    },
  },
});
