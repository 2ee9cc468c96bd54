/** The streams, readers and writers of java.io. */
import fs from 'node:fs';
import { EOL } from 'node:os';
import { defineClass, instancesOf } from '../classes';
import { JavaObject, type Named, toBuffer, toBytes, toText } from '../objects';
import { touch } from '../touch';
import { file, place, readAll } from './files';
import { decode, encode } from './strings';

declare module '../signature' {
  interface JavaTypes {
    InputStream: InputStream;
    OutputStream: OutputStream;
    Reader: Reader;
    Writer: Writer;
  }
}

/**
 * The whole content is read at once, so no descriptor is left open by a script that does not close
 * it.
 */
export class InputStream extends JavaObject {
  at = 0;

  constructor(readonly bytes: Int8Array) {
    super();
  }

  get left(): number {
    return this.bytes.length - this.at;
  }

  take(length = this.left): Int8Array {
    return touch(this.bytes).subarray(this.at, (this.at += Math.min(length, this.left)));
  }
}

function readInto(self: InputStream, into: Int8Array, from = 0, length = into.length): number {
  const taken = self.take(length);
  into.set(taken, from);
  return taken.length || (length > 0 ? -1 : 0);
}

defineClass('java.io.InputStream', {
  aliases: [
    'java.io.FileInputStream',
    'java.io.BufferedInputStream',
    'java.io.ByteArrayInputStream',
  ],
  is: instancesOf(InputStream),
  constructors: {
    'reads (String)': (name) => new InputStream(readAll(file(name))),
    'reads (File)': (source) => new InputStream(readAll(source)),
    '(byte[])': (bytes) => new InputStream(bytes),
    '(InputStream)': (source) => source,
    '(InputStream,int)': (source) => source,
  },
  methods: {
    'int available()': ({ left }) => left,
    'int read()': (self) => (self.left > 0 ? self.take(1)[0] & 255 : -1),
    'int read(byte[])': readInto,
    'int read(byte[],int,int)': readInto,
    'void close()': () => undefined,
  },
});

/** Each write goes to the file at once. Without a file, it gathers the bytes. */
export class OutputStream extends JavaObject {
  readonly parts: Buffer[] = [];

  constructor(
    readonly target?: Named,
    append = false,
  ) {
    super();
    if (target) {
      fs.writeFileSync(place(target), '', { flag: append ? 'a' : 'w' });
    }
  }

  write(bytes: Int8Array): void {
    if (this.target) {
      fs.appendFileSync(place(this.target), toBuffer(bytes));
    } else {
      this.parts.push(Buffer.from(toBuffer(bytes)));
    }
  }

  override toString(encoding?: string): string {
    return decode(toBytes(Buffer.concat(this.parts)), encoding);
  }
}

defineClass('java.io.OutputStream', {
  aliases: ['java.io.BufferedOutputStream', 'java.io.ByteArrayOutputStream'],
  is: instancesOf(OutputStream),
  constructors: {
    '()': () => new OutputStream(),
    '(int)': () => new OutputStream(),
    '(OutputStream)': (target) => target,
    '(OutputStream,int)': (target) => target,
  },
  methods: {
    'void write(int)': (self, byte) => self.write(Int8Array.of(byte)),
    'void write(byte[])': (self, bytes) => self.write(bytes),
    'void write(byte[],int,int)': (self, bytes, from, length) =>
      self.write(bytes.subarray(from, from + length)),
    'byte[] toByteArray()': ({ parts }) => toBytes(Buffer.concat(parts)),
    'String toString(String)': (self, encoding) => self.toString(encoding),
    'void flush()': () => undefined,
    'void close()': () => undefined,
  },
});

class FileOutputStream extends OutputStream {}

defineClass('java.io.FileOutputStream', {
  extends: ['OutputStream'],
  is: instancesOf(FileOutputStream),
  constructors: {
    'writes (String)': (name) => new FileOutputStream(file(name)),
    'writes (String,boolean)': (name, append) => new FileOutputStream(file(name), append),
    'writes (File)': (target) => new FileOutputStream(target),
    'writes (File,boolean)': (target, append) => new FileOutputStream(target, append),
  },
});

export class Reader extends JavaObject {
  at = 0;

  constructor(readonly text: string) {
    super();
  }
}

defineClass('java.io.Reader', {
  aliases: ['java.io.FileReader', 'java.io.BufferedReader', 'java.io.InputStreamReader'],
  is: instancesOf(Reader),
  constructors: {
    'reads (String)': (name) => new Reader(decode(readAll(file(name)))),
    'reads (File)': (source) => new Reader(decode(readAll(source))),
    '(InputStream)': (source) => new Reader(decode(source.take())),
    '(InputStream,String)': (source, encoding) => new Reader(decode(source.take(), encoding)),
    '(InputStream,Charset)': (source, { id }) => new Reader(decode(source.take(), id)),
    '(Reader)': (source) => source,
    '(Reader,int)': (source) => source,
  },
  methods: {
    'boolean ready()': ({ at, text }) => at < text.length,
    'int read()': (self) => (self.at < self.text.length ? self.text.charCodeAt(self.at++) : -1),
    'String readLine()': (self) => {
      if (self.at >= self.text.length) {
        return null;
      }
      const [whole, line] = Object.assign(/([^\r\n]*)(?:\r\n?|\n)?/y, { lastIndex: self.at }).exec(
        self.text,
      ) ?? [''];
      self.at += whole.length;
      return line;
    },
    'void close()': () => undefined,
  },
});

export class Writer extends JavaObject {
  constructor(
    readonly target: OutputStream,
    readonly encoding?: string,
  ) {
    super();
  }

  write(text: string): this {
    this.target.write(encode(text, this.encoding));
    return this;
  }
}

defineClass('java.io.Writer', {
  aliases: ['java.io.BufferedWriter', 'java.io.OutputStreamWriter'],
  is: instancesOf(Writer),
  constructors: {
    '(OutputStream)': (target) => new Writer(target),
    '(OutputStream,String)': (target, encoding) => new Writer(target, encoding),
    '(OutputStream,Charset)': (target, { id }) => new Writer(target, id),
    '(Writer)': (target) => target,
    '(Writer,int)': (target) => target,
  },
  methods: {
    'void write(String)': (self, text) => self.write(text),
    'Writer append(Object)': (self, value) => self.write(toText(value)),
    'void print(Object)': (self, value) => self.write(toText(value)),
    'void println(Object)': (self, value) => self.write(toText(value) + EOL),
    'void println()': (self) => self.write(EOL),
    'void newLine()': (self) => self.write(EOL),
    'void flush()': () => undefined,
    'void close()': () => undefined,
  },
});

class FileWriter extends Writer {}

defineClass('java.io.FileWriter', {
  extends: ['Writer'],
  is: instancesOf(FileWriter),
  constructors: {
    'writes (String)': (name) => new FileWriter(new OutputStream(file(name))),
    'writes (String,boolean)': (name, append) =>
      new FileWriter(new OutputStream(file(name), append)),
    'writes (File)': (target) => new FileWriter(new OutputStream(target)),
    'writes (File,boolean)': (target, append) => new FileWriter(new OutputStream(target, append)),
  },
});

class PrintWriter extends Writer {}

const printing = ({ target, encoding }: Writer): PrintWriter => new PrintWriter(target, encoding);

defineClass('java.io.PrintWriter', {
  extends: ['Writer'],
  is: instancesOf(PrintWriter),
  constructors: {
    'writes (String)': (name) => new PrintWriter(new OutputStream(file(name))),
    'writes (String,String)': (name, encoding) =>
      new PrintWriter(new OutputStream(file(name)), encoding),
    'writes (File)': (target) => new PrintWriter(new OutputStream(target)),
    'writes (File,String)': (target, encoding) =>
      new PrintWriter(new OutputStream(target), encoding),
    '(OutputStream)': (target) => new PrintWriter(target),
    '(OutputStream,boolean)': (target) => new PrintWriter(target),
    '(Writer)': printing,
    '(Writer,boolean)': printing,
  },
});
