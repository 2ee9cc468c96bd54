/** java.io and java.nio.file, on local files. */
import fs from 'node:fs';
import { EOL } from 'node:os';
import path from 'node:path';
import { KettleError } from '../../../core/errors';
import { resolveFile } from '../../../core/files/resolve';
import { defineClass, instancesOf } from '../classes';
import {
  enumeration,
  isNamed,
  JavaObject,
  Named,
  raise,
  toBuffer,
  toBytes,
  toText,
} from '../objects';
import { JavaList } from './containers';
import { decode, encode } from './strings';

declare module '../signature' {
  interface JavaTypes {
    File: Named;
    InputStream: InputStream;
    OutputStream: OutputStream;
    Reader: Reader;
    Writer: Writer;
  }
}

export function localPath(name: string): string {
  const file = resolveFile(name);
  if (file.localPath === undefined) {
    throw new KettleError(`${file.uri} is not a local file, and scripts can reach no others`);
  }
  return file.localPath;
}

const file = (...parts: string[]): Named =>
  new Named(
    'File',
    parts
      .filter(Boolean)
      .join(path.sep)
      .replace(/(?<=.)\/+(?=\/|$)/g, ''),
  );
const place = ({ id }: Named): string => localPath(id);
const statOf = (self: Named): fs.Stats | undefined =>
  self.id ? fs.statSync(place(self), { throwIfNoEntry: false }) : undefined;
const namesIn = (self: Named): string[] | null =>
  statOf(self)?.isDirectory() ? fs.readdirSync(place(self)) : null;
const parentOf = ({ id }: Named): string | null =>
  path.basename(id) === id ? null : path.dirname(id);
const readAll = (source: Named): Int8Array => toBytes(fs.readFileSync(place(source)));
const linesOf = (text: string): JavaList =>
  new JavaList(text ? text.replace(/\r?\n$/, '').split(/\r\n|[\r\n]/) : []);
const remove = (self: Named): void =>
  (statOf(self)?.isDirectory() ? fs.rmdirSync : fs.unlinkSync)(place(self));

function succeeds(work: () => unknown): boolean {
  try {
    return work() !== false;
  } catch {
    return false;
  }
}

defineClass('java.io.File', {
  aliases: ['java.nio.file.Path'],
  is: isNamed('File'),
  constants: {
    'String separator': path.sep,
    'String pathSeparator': path.delimiter,
    'char separatorChar': path.sep.charCodeAt(0),
  },
  constructors: {
    '(String)': file,
    '(String,String)': file,
    '(File,String)': ({ id }, name) => file(id, name),
  },
  methods: {
    'String getName()': ({ id }) => path.basename(id),
    'String getPath()': ({ id }) => id,
    'String getAbsolutePath()': ({ id }) => (path.isAbsolute(id) ? id : file(process.cwd(), id).id),
    'String getCanonicalPath()': (self) =>
      statOf(self) ? fs.realpathSync(place(self)) : path.resolve(self.id),
    'String getParent()': parentOf,
    'File getParentFile()': (self) =>
      parentOf(self) === null ? null : file(path.dirname(self.id)),
    'File getFileName()': ({ id }) => file(path.basename(id)),
    'File getAbsoluteFile()': ({ id }) => file(path.resolve(id)),
    'File toPath()': (self) => self,
    'File toFile()': (self) => self,
    'boolean isAbsolute()': ({ id }) => path.isAbsolute(id),
    'boolean exists()': (self) => statOf(self) !== undefined,
    'boolean isFile()': (self) => statOf(self)?.isFile() ?? false,
    'boolean isDirectory()': (self) => statOf(self)?.isDirectory() ?? false,
    'boolean canRead()': (self) => succeeds(() => fs.accessSync(place(self), fs.constants.R_OK)),
    'boolean canWrite()': (self) => succeeds(() => fs.accessSync(place(self), fs.constants.W_OK)),
    'long length()': (self) => statOf(self)?.size ?? 0,
    'long lastModified()': (self) => Math.floor(statOf(self)?.mtimeMs ?? 0),
    'String[] list()': namesIn,
    'File[] listFiles()': (self) => namesIn(self)?.map((name) => file(self.id, name)) ?? null,
    'boolean delete()': (self) => succeeds(() => remove(self)),
    'boolean mkdir()': (self) => succeeds(() => fs.mkdirSync(place(self))),
    'boolean mkdirs()': (self) =>
      succeeds(() => fs.mkdirSync(place(self), { recursive: true }) !== undefined),
    'boolean renameTo(File)': (self, target) =>
      succeeds(() => fs.renameSync(place(self), place(target))),
    'boolean createNewFile()': (self) =>
      !statOf(self) && (fs.writeFileSync(place(self), '', { flag: 'wx' }), true),
  },
});

/**
 * The whole content is read at once, so no descriptor is left open by a script that does not close
 * it.
 */
class InputStream extends JavaObject {
  private at = 0;

  constructor(private readonly bytes: Int8Array) {
    super();
  }

  get left(): number {
    return this.bytes.length - this.at;
  }

  take(length = this.left): Int8Array {
    return this.bytes.subarray(this.at, (this.at += Math.min(length, this.left)));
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
    '(String)': (name) => new InputStream(readAll(file(name))),
    '(File)': (source) => new InputStream(readAll(source)),
    '(byte[])': (bytes) => new InputStream(bytes),
    '(InputStream)': (source) => source,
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
class OutputStream extends JavaObject {
  readonly parts: Buffer[] = [];

  constructor(
    private readonly target?: Named,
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
  aliases: [
    'java.io.FileOutputStream',
    'java.io.BufferedOutputStream',
    'java.io.ByteArrayOutputStream',
  ],
  is: instancesOf(OutputStream),
  constructors: {
    '()': () => new OutputStream(),
    '(String)': (name) => new OutputStream(file(name)),
    '(String,boolean)': (name, append) => new OutputStream(file(name), append),
    '(File)': (target) => new OutputStream(target),
    '(File,boolean)': (target, append) => new OutputStream(target, append),
    '(OutputStream)': (target) => target,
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

class Reader extends JavaObject {
  at = 0;

  constructor(readonly text: string) {
    super();
  }
}

defineClass('java.io.Reader', {
  aliases: ['java.io.FileReader', 'java.io.BufferedReader', 'java.io.InputStreamReader'],
  is: instancesOf(Reader),
  constructors: {
    '(String)': (name) => new Reader(decode(readAll(file(name)))),
    '(File)': (source) => new Reader(decode(readAll(source))),
    '(InputStream)': (source) => new Reader(decode(source.take())),
    '(InputStream,String)': (source, encoding) => new Reader(decode(source.take(), encoding)),
    '(InputStream,Charset)': (source, { id }) => new Reader(decode(source.take(), id)),
    '(Reader)': (source) => source,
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

class Writer extends JavaObject {
  constructor(
    private readonly target: OutputStream,
    private readonly encoding?: string,
  ) {
    super();
  }

  write(text: string): this {
    this.target.write(encode(text, this.encoding));
    return this;
  }
}

defineClass('java.io.Writer', {
  aliases: [
    'java.io.FileWriter',
    'java.io.BufferedWriter',
    'java.io.OutputStreamWriter',
    'java.io.PrintWriter',
  ],
  is: instancesOf(Writer),
  constructors: {
    '(String)': (name) => new Writer(new OutputStream(file(name))),
    '(String,boolean)': (name, append) => new Writer(new OutputStream(file(name), append)),
    '(String,String)': (name, encoding) => new Writer(new OutputStream(file(name)), encoding),
    '(File)': (target) => new Writer(new OutputStream(target)),
    '(File,boolean)': (target, append) => new Writer(new OutputStream(target, append)),
    '(OutputStream)': (target) => new Writer(target),
    '(OutputStream,String)': (target, encoding) => new Writer(target, encoding),
    '(OutputStream,Charset)': (target, { id }) => new Writer(target, id),
    '(Writer)': (target) => target,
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

function transfer(move: (from: string, to: string) => void) {
  return (from: Named, to: Named, options: unknown[]): Named => {
    if (statOf(to) && !options.map(toText).includes('REPLACE_EXISTING')) {
      raise('IOException', `${to.id} already exists`);
    }
    move(place(from), place(to));
    return to;
  };
}

defineClass('java.nio.file.Paths', {
  statics: { 'File get(String,String...)': (first, more) => file(first, ...more) },
});
defineClass('java.nio.file.StandardCopyOption', {
  is: isNamed('StandardCopyOption'),
  constants: enumeration('StandardCopyOption', [
    'REPLACE_EXISTING',
    'COPY_ATTRIBUTES',
    'ATOMIC_MOVE',
  ]),
});
defineClass('java.nio.file.Files', {
  statics: {
    'boolean exists(File)': (self) => statOf(self) !== undefined,
    'long size(File)': (self) => fs.statSync(place(self)).size,
    'byte[] readAllBytes(File)': readAll,
    'List readAllLines(File)': (source) => linesOf(decode(readAll(source), 'UTF-8')),
    'List readAllLines(File,Charset)': (source, { id }) => linesOf(decode(readAll(source), id)),
    'File write(File,byte[])': (target, bytes) => (new OutputStream(target).write(bytes), target),
    'File createDirectories(File)': (self) => (
      fs.mkdirSync(place(self), { recursive: true }),
      self
    ),
    'void delete(File)': remove,
    'boolean deleteIfExists(File)': (self) => statOf(self) !== undefined && (remove(self), true),
    'File copy(File,File,Object...)': transfer(fs.copyFileSync),
    'File move(File,File,Object...)': transfer(fs.renameSync),
  },
});

function withParents(target: Named): Named {
  fs.mkdirSync(path.dirname(place(target)), { recursive: true });
  return target;
}

const readText = (source: Named, encoding?: string): string => decode(readAll(source), encoding);
const writeText = (target: Named, text: string, encoding?: string): void =>
  new OutputStream(withParents(target)).write(encode(text, encoding));

defineClass('org.apache.commons.io.FileUtils', {
  statics: {
    'String readFileToString(File)': readText,
    'String readFileToString(File,String)': readText,
    'byte[] readFileToByteArray(File)': readAll,
    'List readLines(File)': (source) => linesOf(readText(source)),
    'List readLines(File,String)': (source, encoding) => linesOf(readText(source, encoding)),
    'void writeStringToFile(File,String)': writeText,
    'void writeStringToFile(File,String,String)': writeText,
    'void writeByteArrayToFile(File,byte[])': (target, bytes) =>
      new OutputStream(withParents(target)).write(bytes),
    'void copyFile(File,File)': (from, to) => fs.copyFileSync(place(from), place(withParents(to))),
    'void forceMkdir(File)': (self) => fs.mkdirSync(place(self), { recursive: true }),
  },
});
